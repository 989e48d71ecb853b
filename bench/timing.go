package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/sqpqc/sqpqc/engine"
)

// A timer does some work once and returns the seconds that count.
type timer func() (float64, error)

// slow is the time, in seconds, from which warming up makes no difference and
// one round is a fair sample.
const slow = 1.0

// inTurn calls the timers one after another, round after round, and returns the times of each.
func (m mode) inTurn(timers ...timer) ([]sample, error) {
	runtime.GC() // so that the garbage of setting up is not collected during the timing
	samples := make([]sample, len(timers))
	start := time.Now()
	for round := 0; round <= m.rounds || time.Since(start) < m.budget; round++ {
		seconds := make([]float64, len(timers))
		for i, t := range timers {
			var err error
			if seconds[i], err = t(); err != nil {
				return nil, err
			}
		}
		isSlow := slices.Max(seconds) >= slow
		if round == 0 && !isSlow {
			continue
		}
		for i := range samples {
			samples[i] = append(samples[i], seconds[i])
		}
		if isSlow {
			break
		}
	}
	return samples, nil
}

// timed returns the seconds that work takes.
func timed(work func() error) (float64, error) {
	start := time.Now()
	err := work()
	return time.Since(start).Seconds(), err
}

// allocated returns the bytes and objects that the process allocates during work.
func allocated(work func() error) (bytes, objects float64, err error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err = work()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc), float64(after.Mallocs - before.Mallocs), err
}

// A solve is a problem with the Solver and the Result that are reused for it.
type solve struct {
	problem *engine.Problem
	solver  *engine.Solver
	start   []float64 // multipliers for a warm start, or nil
	res     engine.Result

	// The latest answer that passed the check, its problem and its report.
	passed    engine.Result
	passedFor *engine.Problem
	checked   engine.Report
}

func newSolve(p *engine.Problem, opts engine.Options) *solve {
	return &solve{problem: p, solver: engine.NewSolver(opts)}
}

func (s *solve) run() error {
	if s.start != nil {
		return s.solver.SolveFrom(context.Background(), s.problem, s.start, &s.res)
	}
	return s.solver.Solve(context.Background(), s.problem, &s.res)
}

// seconds is a timer: it times one solve and then checks the answer.
func (s *solve) seconds() (float64, error) {
	seconds, err := timed(s.run)
	if err != nil {
		return 0, err
	}
	return seconds, s.check()
}

// check is checkOptimal, which takes far longer than a solve. So an answer that
// is equal to the last one to pass is not verified again.
func (s *solve) check() (err error) {
	if s.problem == s.passedFor && s.res.Status == engine.Optimal &&
		slices.Equal(s.res.Y, s.passed.Y) && slices.Equal(s.res.Lambda, s.passed.Lambda) {
		spoil(s.res.Y)
		return nil
	}
	s.passedFor = nil
	s.passed.Y, s.passed.Lambda = append(s.passed.Y[:0], s.res.Y...), append(s.passed.Lambda[:0], s.res.Lambda...)
	if s.checked, err = checkOptimal(s.problem, &s.res, engine.DefaultTolerance); err == nil {
		s.passedFor = s.problem
	}
	return err
}

// checkOptimal returns an error unless res claims to be optimal and is.
// It then spoils res.Y, which the next solve must write again.
func checkOptimal(p *engine.Problem, res *engine.Result, tolerance float64) (engine.Report, error) {
	if res.Status != engine.Optimal {
		return engine.Report{}, fmt.Errorf("the status is %v", res.Status)
	}
	r, err := engine.Verify(p, res, tolerance)
	if err == nil && !r.Holds {
		err = fmt.Errorf("wrong answer: %s (row %d, variable %d)", r.Reason, r.Row, r.Variable)
	}
	spoil(res.Y)
	return r, err
}

func spoil(y []float64) {
	for j := range y {
		y[j] = math.NaN()
	}
}

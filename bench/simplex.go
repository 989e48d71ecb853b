package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqpqc/sqpqc/bench/internal/peer"
	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

func measureSimplex(b *bench) {
	b.say(`Normal values are projected onto the unit simplex, with vectors of length one for all but α. The baseline
is L. Condat's algorithm ("Fast projection onto the simplex and the ℓ1 ball", Mathematical Programming, 2016)
in plain Go on one thread. It too writes y, and must agree with the engine.`)
	b.startTable("n", "Kernel", "Threads", "Engine", "Condat", "Speed-up", "Target", "")
	n := b.mode.size(1e6)
	for _, kernel := range b.kernels {
		b.row(cells{report.Count(n), kernel}, func() (cells, error) {
			var ours, condat sample
			threads := 0
			for _, p := range generateAll(instance.Simplex, n, b.mode.instances) {
				s := newSolve(p, engine.Options{Kernel: kernel})
				t, err := b.mode.inTurn(s.seconds, condatTimer(s))
				if err != nil {
					return nil, err
				}
				ours, condat, threads = append(ours, t[0]...), append(condat, t[1]...), s.res.Threads
			}
			return append(cells{report.Count(threads), report.Seconds(ours.median()), report.Seconds(condat.median())},
				atLeast(condat.over(ours).median(), 1, times)...), nil
		})
	}
}

// condatTimer times Condat's algorithm on the problem of s, which must have been solved before.
func condatTimer(s *solve) timer {
	v := make([]float64, len(s.problem.Alpha))
	floats.ScaleTo(v, -1, s.problem.Alpha)
	return func() (float64, error) {
		// The engine finds α and y in the caches, where the check left them. So should Condat.
		y := s.res.Y
		floats.ScaleTo(y, math.NaN(), v)
		seconds, _ := timed(func() error { peer.ProjectOnSimplex(y, v); return nil })
		res := engine.Result{Status: engine.Optimal, Y: y, Lambda: s.res.Lambda}
		if _, err := checkOptimal(s.problem, &res, engine.DefaultTolerance); err != nil {
			return 0, fmt.Errorf("in Condat's algorithm: %w", err)
		}
		return seconds, nil
	}
}

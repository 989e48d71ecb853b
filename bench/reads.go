package main

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/bench/internal/roof"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

// A generator makes a problem with n variables.
type generator func(n int, seed uint64) *engine.Problem

func paper(m int) generator {
	return func(n int, seed uint64) *engine.Problem { return instance.Paper(n, m, seed) }
}

func sortedPaper(n int, seed uint64) *engine.Problem { return instance.SortedPaper(n, 2, seed) }

// A readTarget is some work and the reads that it may cost.
type readTarget struct {
	work     string
	n        int
	generate generator
	reads    float64
	threads  int  // as in the options
	warm     bool // start from the multipliers of the problem before σ moved
	noAlloc  bool // the solve must not allocate
	step     bool // time one bisection step of Cyclic
}

// sigmaMove is the relative change of σ before a warm start.
const sigmaMove = 1e-3

var readTargets = []readTarget{
	{work: "paper, m = 2", n: 1e6, generate: paper(2), reads: 4.5},
	{work: "paper, m = 2", n: 1e7, generate: paper(2), reads: 4.5},
	{work: "sorted α and one β, m = 2", n: 1e6, generate: sortedPaper, reads: 6},
	{work: "paper, m = 20", n: 50_000, generate: paper(20), reads: 20},
	{work: "knapsack", n: 1e6, generate: instance.Knapsack, reads: 6},
	{work: "cold, m = 2", n: 1024, generate: paper(2), reads: 30, threads: 1, noAlloc: true},
	{work: fmt.Sprintf("warm, σ moved %g%%", 100*sigmaMove), n: 1024, generate: paper(2), reads: 10, threads: 1, noAlloc: true, warm: true},
	{work: "dispatch, half linear", n: 1e6, generate: instance.Dispatch, reads: 100},
	{work: "bisection step of Cyclic", n: 1e6, generate: paper(2), reads: 1.3, step: true},
}

func measureReads(b *bench) {
	b.say(`A **read** is the time of one plain SIMD pass over the problem's full-length input arrays, in the
kernel's instruction set and on as many threads as the solve used. Its threads are already spinning, its
data is as deep in the caches as it fits, and the arrays are read in the fastest of several orders.
"Reads" is the median over the instances (%d a row), and "Worst" the highest. "Allocs" counts the objects
that a solve allocates, where the target allows none. A bisection step is one Cyclic solve's time over its
passes, against a read of as many arrays as a step touches: d, a, θ, β and the bounds.`, b.mode.instances)
	b.startTable("Work", "n", "Kernel", "Threads", "Passes", "Allocs", "Solve", "Read", "GB/s", "Worst", "Reads", "Target", "")
	for _, t := range readTargets {
		n, instances := b.mode.size(t.n), b.mode.instances
		if t.step {
			instances = 1 // its solve takes thousands of steps
		}
		problems := sync.OnceValue(func() []*engine.Problem { return generateAll(t.generate, n, instances) })
		for _, kernel := range b.kernels {
			b.row(cells{t.work, report.Count(n), kernel}, func() (cells, error) {
				return t.measure(b.mode, problems(), kernel)
			})
		}
	}
}

// generateAll returns the instances with the seeds from 1 to count.
func generateAll(generate generator, n, count int) []*engine.Problem {
	problems := make([]*engine.Problem, count)
	for i := range problems {
		problems[i] = generate(n, uint64(i+1))
	}
	return problems
}

func (t readTarget) measure(m mode, problems []*engine.Problem, kernel string) (cells, error) {
	var threads, passes, objects, solves, reads, rates, ratios sample
	for _, p := range problems {
		s, err := t.prepare(p, kernel)
		if err != nil {
			return nil, err
		}
		arrays := inputArrays(s.problem)
		if c := p.Constraints[0]; t.step {
			arrays = [][]float64{p.Delta, p.Alpha, c.Theta, c.Beta, p.Lower, p.Upper}
		}
		solve, read, err := m.againstRead(s, arrays)
		if err != nil {
			return nil, err
		}
		per := 1.0
		if t.step {
			per = s.res.Passes
		}
		threads, passes = append(threads, float64(s.res.Threads)), append(passes, s.res.Passes)
		solves, reads = append(solves, solve.median()/per), append(reads, read.median())
		rates = append(rates, bytesIn(arrays)/read.median()/1e9)
		ratios = append(ratios, solve.over(read).median()/per)
		if t.noAlloc {
			_, count, err := allocated(s.run)
			if err != nil {
				return nil, err
			}
			objects = append(objects, count)
		}
	}
	verdict := atMost(ratios.median(), t.reads, report.Number).provided(!t.noAlloc || objects.max() == 0)
	return slices.Concat(cells{
		fmt.Sprint(threads.max()), report.Number(passes.median()), report.Number(objects.max()),
		report.Seconds(solves.median()), report.Seconds(reads.median()),
		report.Number(rates.median()), report.Number(ratios.max()),
	}, verdict), nil
}

// prepare returns the solve that the target times on an instance.
func (t readTarget) prepare(p *engine.Problem, kernel string) (*solve, error) {
	opts := engine.Options{Kernel: kernel, Threads: t.threads}
	if t.step {
		opts.Method = engine.Cyclic
	}
	s := newSolve(p, opts)
	if !t.warm {
		return s, nil
	}
	if _, err := s.seconds(); err != nil {
		return nil, err
	}
	moved := *p
	moved.Constraints = slices.Clone(p.Constraints)
	for i := range moved.Constraints {
		moved.Constraints[i].Sigma *= 1 + sigmaMove
	}
	s.problem, s.start = &moved, slices.Clone(s.res.Lambda)
	return s, nil
}

// againstRead times s in turn with a read of the arrays.
func (m mode) againstRead(s *solve, arrays [][]float64) (solves, reads sample, err error) {
	// The read is made after the first solve, which tells the kernel and the threads.
	newRead := sync.OnceValues(func() (*roof.Read, error) { return roof.NewRead(s.res.Kernel, s.res.Threads, arrays) })
	t, err := m.inTurn(s.seconds, func() (float64, error) {
		r, err := newRead()
		if err != nil {
			return 0, err
		}
		// The least of a few, since a read that was disturbed would flatter the solve.
		return min(r.Seconds(), r.Seconds(), r.Seconds()), nil
	})
	if err != nil {
		return nil, nil, err
	}
	return t[0], t[1], nil
}

// inputArrays returns the vectors of p that have full length.
func inputArrays(p *engine.Problem) [][]float64 {
	arrays := [][]float64{p.Delta, p.Alpha, p.Lower, p.Upper}
	for _, c := range p.Constraints {
		arrays = append(arrays, c.Theta, c.Beta)
	}
	return slices.DeleteFunc(arrays, func(a []float64) bool { return len(a) != len(p.Alpha) })
}

func bytesIn(arrays [][]float64) float64 {
	return 8 * float64(len(arrays)) * float64(len(arrays[0]))
}

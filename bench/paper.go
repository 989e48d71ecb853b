package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqpqc/sqpqc/bench/internal/peer"
	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

// The settings of the paper's experiment.
const (
	paperTolerance  = 1e-6
	paperIterations = 1000
	paperInstances  = 10
)

// A paperRow is a row of the paper's tables, with the figures that it prints.
type paperRow struct {
	n, m                int
	solved              int // zero in the rows that we add
	seconds, iterations float64
	gurobiSolved        int
	gurobiSeconds       float64
}

var paperTable1 = []paperRow{
	{1000, 2, 10, 0.036, 34, 10, 0.133},
	{5000, 2, 10, 0.284, 35, 10, 2.414},
	{10_000, 2, 10, 0.627, 37, 10, 8.168},
	{50_000, 2, 10, 2.610, 39, 10, 80.846},
	{100_000, 2, 10, 4.309, 41, 10, 316.070},
	{500_000, 2, 10, 44.201, 43, 0, math.NaN()},
	{1_000_000, 2, 10, 93.048, 44, 0, math.NaN()},
}

var paperTable2 = []paperRow{
	paperTable1[3],
	{50_000, 3, 10, 3.551, 40, 10, 121.900},
	{50_000, 4, 10, 6.791, 55, 10, 157.284},
	{50_000, 5, 10, 11.331, 72, 10, 200.035},
	{50_000, 6, 10, 18.716, 91, 10, 291.137},
	{50_000, 7, 10, 23.815, 101, 10, 387.202},
	{50_000, 10, 10, 86.028, 215, 3, 496.504},
	{50_000, 15, 10, 274.298, 325, 0, math.NaN()},
	{50_000, 20, 3, 485.582, 496, 0, math.NaN()},
	{n: 50_000, m: 100},
	{n: 50_000, m: 500},
}

// A paperPlan says how much of the tables a mode can afford.
type paperPlan struct {
	instances   int
	terms       int // the largest n·m of any row
	cyclicTerms int // the largest n·m² for Cyclic, whose sweeps grow in number and in cost with m
	ipoptN      int // the largest n for Ipopt
	ipoptM      int
	ipoptBudget float64 // Ipopt gets further instances of a row until it has used these seconds
}

var (
	quickPlan = paperPlan{instances: 1, terms: 5e6, cyclicTerms: 2e6, ipoptN: 10_000, ipoptM: 2}
	fullPlan  = paperPlan{instances: paperInstances, terms: math.MaxInt, cyclicTerms: 2e7, ipoptN: 100_000, ipoptM: 20, ipoptBudget: 2}
)

func measurePaper(b *bench) {
	plan := pick(b.mode, quickPlan, fullPlan)
	b.say(`Both methods run on the %s kernel with AbsTolerance %g and at most %d iterations, on %d instances a row.
As in the paper, times and iterations are means over the solved instances. An iteration of Cyclic is a sweep over
all rows. "Distance" is the mean of the absolute difference between the method's objective and Ipopt's, which
mostly shows Ipopt's looser tolerance. The columns marked † are the paper's own figures, for its algorithm and for
Gurobi, **from another machine and language** (MATLAB on a laptop with a Core i5-8300H).`,
		b.kernels[0], paperTolerance, paperIterations, plan.instances)
	b.say(`To save time, a run stops after %v, Cyclic runs up to n·m² = %s, and Ipopt up to n = %s and m = %d.
Ipopt gets the first instance of a row, and more until it has used %g s. A dash marks what was not run.`,
		b.mode.limit, report.Count(plan.cyclicTerms), report.Count(plan.ipoptN), plan.ipoptM, plan.ipoptBudget)
	ipopt, err := b.ipopt()
	if err != nil {
		b.absent("Ipopt", err)
	}
	b.say("### Table 1: more variables")
	b.paperTable(paperTable1, plan, ipopt, new(plot))
	b.say("### Table 2: more rows")
	chart := plot{File: "time-by-rows.png", Title: "Time of a solve, n = " + report.Count(b.mode.size(paperTable2[0].n)),
		X: "rows", Y: "seconds", LogY: true}
	b.paperTable(paperTable2, plan, ipopt, &chart)
	b.draw(&chart)
}

// paperTable measures the rows and adds their times against m to the chart. Ipopt may be nil.
func (b *bench) paperTable(rows []paperRow, plan paperPlan, ipopt *peer.Peer, chart *plot) {
	b.startTable("n", "m",
		"Newton solved", "Time", "Iter", "Distance", "Cyclic solved", "Time", "Iter", "Distance",
		"Ipopt solved", "Time", "Paper† solved", "Time†", "Iter†", "Gurobi† solved", "Time†")
	for _, row := range rows {
		if row.n*row.m > plan.terms {
			continue
		}
		b.row(cells{report.Count(b.mode.size(row.n)), report.Count(row.m)}, func() (cells, error) {
			newton, cyclic, other, err := b.paperInstances(row, plan, ipopt)
			if err != nil {
				return nil, err
			}
			chart.add("Newton", row.m, newton.seconds.mean())
			chart.add("Cyclic", row.m, cyclic.seconds.mean())
			chart.add("Ipopt", row.m, other.seconds.mean())
			if row.solved > 0 {
				chart.add("the paper's figures\n(another machine)", row.m, row.seconds)
			}
			return slices.Concat(newton.cells(), cyclic.cells(), other.cells()[:2], row.printed()), nil
		})
	}
}

// printed returns the paper's own figures.
func (r paperRow) printed() cells {
	if r.solved == 0 {
		return slices.Repeat(cells{report.None}, 5)
	}
	return cells{
		fmt.Sprintf("%d/%d", r.solved, paperInstances), report.Seconds(r.seconds), fmt.Sprint(r.iterations),
		fmt.Sprintf("%d/%d", r.gurobiSolved, paperInstances), report.Seconds(r.gurobiSeconds),
	}
}

// A tally sums up one method on the instances of a row.
type tally struct {
	tried                          int
	seconds, iterations, distances sample // of the solved ones
}

func (t *tally) cells() cells {
	if t.tried == 0 {
		return slices.Repeat(cells{report.None}, 4)
	}
	return cells{fmt.Sprintf("%d/%d", len(t.seconds), t.tried),
		report.Seconds(t.seconds.mean()), report.Number(t.iterations.mean()), report.Small(t.distances.mean())}
}

func (b *bench) paperInstances(row paperRow, plan paperPlan, ipopt *peer.Peer) (newton, cyclic, other tally, err error) {
	newSolver := func(method engine.Method) *solve {
		return newSolve(nil, engine.Options{
			Method: method, Kernel: b.kernels[0], AbsTolerance: paperTolerance, MaxIterations: paperIterations})
	}
	byNewton, byCyclic := newSolver(engine.Newton), newSolver(engine.Cyclic)
	withIpopt, ipoptSeconds := ipopt != nil && row.n <= plan.ipoptN && row.m <= plan.ipoptM, 0.0
	for seed := uint64(1); seed <= uint64(plan.instances) && err == nil; seed++ {
		p := instance.Paper(b.mode.size(row.n), row.m, seed)
		reference := math.NaN()
		if withIpopt && ipoptSeconds <= plan.ipoptBudget {
			run, err := b.runPeerOnce(ipopt, p, seed)
			if err != nil {
				return newton, cyclic, other, err
			}
			other.tried++
			if ipoptSeconds += run.seconds; run.solved {
				other.seconds, reference = append(other.seconds, run.seconds), run.checked.Objective
			}
		}
		byNewton.problem, byCyclic.problem = p, p
		if seed == 1 { // the workspace and y get their pages outside the timing
			err = byNewton.run()
		}
		err = errors.Join(err, newton.add(b.mode, byNewton, reference))
		if row.n <= plan.cyclicTerms/row.m/row.m {
			err = errors.Join(err, cyclic.add(b.mode, byCyclic, reference))
		}
	}
	return newton, cyclic, other, err
}

// add times one solve. To stop at a limit is no error, but a false claim is.
// The reference is Ipopt's objective, or NaN.
func (t *tally) add(m mode, s *solve, reference float64) error {
	ctx, cancel := context.WithTimeout(context.Background(), m.limit)
	defer cancel()
	t.tried++
	seconds, err := timed(func() error { return s.solver.Solve(ctx, s.problem, &s.res) })
	switch s.res.Status {
	case engine.IterationLimit, engine.Interrupted, engine.Stalled:
		return nil
	}
	if err != nil {
		return err
	}
	// Verify's test is relative, so the absolute one follows. The gap adds up the tolerance of all rows.
	r, err := checkOptimal(s.problem, &s.res, paperTolerance)
	if err != nil {
		return err
	}
	if rows := float64(len(s.problem.Constraints)); r.Violation > paperTolerance || math.Abs(r.Objective-r.DualBound) > rows*paperTolerance {
		return fmt.Errorf("wrong answer: violation %g, gap %g", r.Violation, r.Objective-r.DualBound)
	}
	t.seconds, t.iterations = append(t.seconds, seconds), append(t.iterations, float64(s.res.Iterations))
	if !math.IsNaN(reference) {
		t.distances = append(t.distances, math.Abs(r.Objective-reference))
	}
	return nil
}

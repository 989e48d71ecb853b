package main

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sqpqc/sqpqc/engine"
)

// conflictTime bounds the search for a smaller conflict, for which a person waits.
const conflictTime = time.Second

// conflictingRows returns rows that cannot be met together, in the problem's order.
//
// A proof of infeasibility may give weight to rows that have no part in the
// conflict. So runs of its rows are left out, the lightest first and ever shorter,
// wherever a solve proves that the rest still conflict. If ctx does not end the
// search, and every solve reaches a verdict, no row of the result can be spared.
func conflictingRows(ctx context.Context, p *engine.Problem, proof []float64, opts engine.Options) []int {
	weights := make([]float64, len(proof))
	for i, c := range p.Constraints {
		if proof[i] != 0 {
			weights[i] = proof[i] * max(math.Abs(c.Sigma), largestMagnitude(c.Theta), largestMagnitude(c.Beta))
		}
	}
	rows, conflict := byMagnitude(weights), conflictTest(ctx, p, opts)
	for run := len(rows); run > 1; {
		run = (min(run, len(rows)) + 1) / 2
		for end := len(rows); end > 0 && ctx.Err() == nil; end -= run {
			if rest := slices.Concat(rows[:max(end-run, 0)], rows[end:]); len(rest) > 0 && conflict(rest) {
				rows = rest
			}
		}
	}
	slices.Sort(rows)
	return rows
}

// conflictTest returns a function that reports whether some rows of p are proved
// to conflict. It seeks their point nearest to zero, which is quick to find.
func conflictTest(ctx context.Context, p *engine.Problem, opts engine.Options) func(rows []int) bool {
	opts.Method, opts.Progress = engine.Auto, nil
	solver, res := engine.NewSolver(opts), new(engine.Result)
	part := &engine.Problem{Delta: []float64{1}, Alpha: make([]float64, len(p.Alpha)), Lower: p.Lower, Upper: p.Upper}
	return func(rows []int) bool {
		part.Constraints = part.Constraints[:0]
		for _, i := range rows {
			part.Constraints = append(part.Constraints, p.Constraints[i])
		}
		return solver.Solve(ctx, part, res) == nil && res.Status == engine.Infeasible
	}
}

func largestMagnitude(v []float64) (largest float64) {
	for _, x := range v {
		largest = max(largest, math.Abs(x))
	}
	return largest
}

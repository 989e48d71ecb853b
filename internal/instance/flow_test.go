package instance

import (
	"testing"

	"github.com/sqpqc/sqpqc/engine"
)

func solveFlow(t *testing.T, p *engine.Problem, variables, rows int) *engine.Result {
	t.Helper()
	if len(p.Alpha) != variables || len(p.Constraints) != rows {
		t.Fatalf("%d variables and %d rows, want %d and %d", len(p.Alpha), len(p.Constraints), variables, rows)
	}
	res, err := engine.Solve(t.Context(), p, engine.Options{})
	if err != nil || res.Status != engine.Optimal {
		t.Fatalf("error %v, result %+v", err, res)
	}
	return res
}

func TestGridFlowHasFullArcs(t *testing.T) {
	const side, arcs = 12, 4 * 12 * 11
	p := GridFlow(side, 1)
	full := 0
	for a, flow := range solveFlow(t, p, arcs, side*side).Y {
		if flow > p.Upper[a]-1e-6 {
			full++
		}
	}
	if full == 0 || full > arcs/2 {
		t.Errorf("%d of %d arcs are full", full, arcs)
	}
}

func TestMultiCommodityHasBindingCapacities(t *testing.T) {
	const side, commodities, arcs = 8, 4, 4 * 8 * 7
	const balances = commodities * side * side
	res := solveFlow(t, MultiCommodity(side, commodities, 1), commodities*arcs, balances+arcs)
	binding := 0
	for _, price := range res.Lambda[balances:] {
		if price > 1e-4 {
			binding++
		}
	}
	if binding < arcs/10 || binding > arcs*9/10 {
		t.Errorf("%d of %d capacities bind", binding, arcs)
	}
}

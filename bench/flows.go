package main

import (
	"math"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

const commodities = 4

func measureFlows(b *bench) {
	b.say(`Flows with quadratic costs on a square grid: one flow with capacities, and %d commodities that share them.
Each is one solve with a new Solver, so the time includes the ordering and the analysis. Memory is all that the
solve allocates beyond y. Growth is over the row above.`, commodities)
	b.startTable("Problem", "Nodes", "n", "m", "Iterations", "Time", "Growth", "Memory", "Growth")
	for _, flow := range []struct {
		name     string
		nodes    int
		generate generator // given the side of the grid
	}{
		{"grid flow", pick(b.mode, 10_000, 100_000), instance.GridFlow},
		{"multi-commodity flow", pick(b.mode, 1000, 10_000), func(side int, seed uint64) *engine.Problem {
			return instance.MultiCommodity(side, commodities, seed)
		}},
	} {
		lastSeconds, lastBytes := math.NaN(), math.NaN()
		for _, nodes := range []int{b.mode.size(flow.nodes) / 10, b.mode.size(flow.nodes)} {
			side := int(math.Ceil(math.Sqrt(float64(nodes))))
			b.row(cells{flow.name, report.Count(side * side)}, func() (cells, error) {
				p := flow.generate(side, 1)
				s, seconds, bytes, err := firstSolve(p, engine.Options{Kernel: b.kernels[0]}, make([]float64, len(p.Alpha)))
				if err != nil {
					return nil, err
				}
				row := cells{report.Count(len(p.Alpha)), report.Count(len(p.Constraints)), report.Count(s.res.Iterations),
					report.Seconds(seconds), times(seconds / lastSeconds), report.Bytes(bytes), times(bytes / lastBytes)}
				lastSeconds, lastBytes = seconds, bytes
				return row, nil
			})
		}
	}
}

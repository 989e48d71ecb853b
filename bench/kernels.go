package main

import (
	"slices"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

func measureKernels(b *bench) {
	list := b.kernels
	if !slices.Contains(list, "generic") {
		list = append(slices.Clone(list), "generic")
	}
	generic := slices.Index(list, "generic")
	b.say("The time of a solve on each kernel, with its speed-up over the generic one, which is plain Go.")
	b.startTable(append(cells{"Method", "n", "m"}, list...)...)
	for _, work := range []struct {
		method engine.Method
		n, m   int
	}{
		{engine.Newton, 1024, 2},
		{engine.Newton, 1e6, 2},
		{engine.Newton, 50_000, 20},
		{engine.Newton, pick(b.mode, 5000, 50_000), 100},
		{engine.Cyclic, 1024, 2},
		{engine.Cyclic, pick[int](b.mode, 10_000, 1e6), 2},
	} {
		n := b.mode.size(work.n)
		b.row(cells{work.method.String(), report.Count(n), report.Count(work.m)}, func() (cells, error) {
			p := instance.Paper(n, work.m, 1)
			var timers []timer
			for _, kernel := range list {
				timers = append(timers, newSolve(p, engine.Options{Method: work.method, Kernel: kernel}).seconds)
			}
			t, err := b.mode.inTurn(timers...)
			var row cells
			for _, s := range t {
				row = append(row, report.Seconds(s.median())+" ("+times(t[generic].over(s).median())+")")
			}
			return row, err
		})
	}
}

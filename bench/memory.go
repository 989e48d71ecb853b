package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

// bytesPerVariable is what a row of this section needs at most: eight input
// arrays, y and the check's copy of it, one array of the generator's, and some to spare.
const bytesPerVariable = 110

func measureMemory(b *bench) {
	b.say(`"Beyond" is all that a new Solver allocates in its first solve when it is given room for y, so it bounds
the peak. The time is that of this one solve.`)
	b.startTable("n", "Kernel", "Input", "Solve", "Passes", "Beyond", "Share of input", "Target", "")
	list := b.kernels
	for _, n := range pick(b.mode, []int{1e7}, []int{1e7, 1e8}) {
		n = b.mode.size(n)
		debug.FreeOSMemory()
		if free, known := freeMemory(); known && free < bytesPerVariable*float64(n) {
			b.say("n = %s is left out: only %s of memory is free.", report.Count(n), report.Bytes(free))
			return
		}
		problem := sync.OnceValue(func() *engine.Problem { return instance.Paper(n, 2, 1) })
		y := sync.OnceValue(func() []float64 { return make([]float64, n) })
		for _, kernel := range list {
			b.row(cells{report.Count(n), kernel}, func() (cells, error) {
				defer debug.FreeOSMemory()
				s, seconds, beyond, err := firstSolve(problem(), engine.Options{Method: engine.Newton, Kernel: kernel}, y())
				if err != nil {
					return nil, err
				}
				input := bytesIn(inputArrays(s.problem))
				return append(cells{report.Bytes(input), report.Seconds(seconds), report.Number(s.res.Passes), report.Bytes(beyond)},
					atMost(beyond/input, 0.01, percent)...), nil
			})
		}
		list = list[:1] // checking the largest answer takes long
	}
}

// firstSolve solves p into y with a new Solver and checks the answer. It
// returns the time and the bytes allocated.
func firstSolve(p *engine.Problem, opts engine.Options, y []float64) (s *solve, seconds, bytes float64, err error) {
	clear(y) // maps its pages
	bytes, _, err = allocated(func() error {
		s = newSolve(p, opts)
		s.res.Y = y
		seconds, err = timed(s.run)
		return err
	})
	if err == nil {
		err = s.check()
	}
	return s, seconds, bytes, err
}

// freeMemory returns the bytes that can be had without swapping, where the system tells.
func freeMemory() (bytes float64, known bool) {
	info, _ := os.ReadFile("/proc/meminfo") // if it is absent, the scan fails
	_, line, _ := strings.Cut(string(info), "MemAvailable:")
	_, err := fmt.Sscan(line, &bytes)
	return 1024 * bytes, err == nil
}

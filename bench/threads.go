package main

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

// timingNoise is the share by which two timings of the same solve can differ.
const timingNoise = 0.05

// A host is a state of the machine in which a solve asks for some threads.
type host struct {
	name              string
	threads           int
	maxProcs, hogging int // GOMAXPROCS, and goroutines that only spin
}

func hosts(cores int) []host {
	var list []host
	for threads := 2; threads < cores; threads *= 2 {
		list = append(list, host{"idle", threads, cores, 0})
	}
	half := max(cores/2, 1)
	return append(list,
		host{"idle", cores, cores, 0},
		host{fmt.Sprintf("GOMAXPROCS %d", half), 2 * cores, half, 0},
		host{"busy goroutines", cores, cores, cores},
		host{"busy cores", cores, 2 * cores, cores})
}

// enter puts the process into the host's state, and returns the way back.
func (h host) enter() (leave func()) {
	before := runtime.GOMAXPROCS(h.maxProcs)
	var stop atomic.Bool
	var hogs sync.WaitGroup
	for range h.hogging {
		hogs.Go(func() {
			for {
				if stop.Load() {
					return
				}
			}
		})
	}
	return func() {
		stop.Store(true)
		hogs.Wait()
		runtime.GOMAXPROCS(before)
	}
}

// compare times two solves in turn in the host's state.
func (h host) compare(m mode, one, many *solve) ([]sample, error) {
	defer h.enter()()
	if h.hogging == 0 {
		return m.inTurn(one.seconds, many.seconds)
	}
	// Times scatter here, and a strict alternation can fall in step with the
	// scheduler's slices. So there are more rounds, and at random a solve is run twice.
	m.rounds *= 3
	r := rand.New(rand.NewPCG(1, 0))
	outOfStep := func(s *solve) timer {
		return func() (float64, error) {
			if r.IntN(2) == 0 {
				if _, err := s.seconds(); err != nil {
					return 0, err
				}
			}
			return s.seconds()
		}
	}
	return m.inTurn(outOfStep(one), outOfStep(many))
}

func measureThreads(b *bench) {
	b.say(`More threads must never make a solve slower; the target leaves room for the noise of timing. With "busy
goroutines", a spinning goroutine competes for each of Go's processors. With "busy cores", those goroutines have
processors of their own and compete for the cores, as other programs would. "Used" is the number of threads that the
engine chose, out of those it was allowed.`)
	b.startTable("Host", "Allowed", "n", "Used", "One thread", "Allowed threads", "Speed-up", "Target", "")
	chart := plot{File: "threads.png", Title: "Speed-up over one thread, m = 2", X: "variables", Y: "speed-up"}
	sizes := pick(b.mode, []int{1e3, 3e4, 3e5}, []int{1e2, 1e3, 1e4, 3e4, 1e5, 3e5, 1e6, 3e6})
	for _, h := range hosts(runtime.GOMAXPROCS(0)) {
		for _, n := range sizes {
			n = b.mode.size(n)
			b.row(cells{h.name, report.Count(h.threads), report.Count(n)}, func() (cells, error) {
				p := instance.Paper(n, 2, 1)
				one := newSolve(p, engine.Options{Kernel: b.kernels[0], Threads: 1})
				many := newSolve(p, engine.Options{Kernel: b.kernels[0], Threads: h.threads})
				t, err := h.compare(b.mode, one, many)
				if err != nil {
					return nil, err
				}
				speedUp := t[0].over(t[1]).median()
				chart.add(fmt.Sprintf("%d threads, %s", h.threads, h.name), n, speedUp)
				return append(cells{report.Count(many.res.Threads), report.Seconds(t[0].median()), report.Seconds(t[1].median())},
					atLeast(speedUp, 1-timingNoise, times)...), nil
			})
		}
	}
	b.draw(&chart)
}

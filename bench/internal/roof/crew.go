package roof

import (
	"sync"
	"sync/atomic"
	"time"
)

// A new thread may share a core with the one that woke it until the system
// moves it. An empty job that comes back within settled shows that all run at
// once; a busy machine gets settleTries attempts.
const (
	settled     = 20 * time.Microsecond
	settleTries = 5
)

// A crew is the caller and some goroutines that spin while they wait for a
// job, so that handing one out costs no more than a cache miss.
type crew struct {
	threads int
	job     func(thread int) // nil tells the goroutines to end
	round   atomic.Int32     // jobs handed out
	pending atomic.Int32     // goroutines still at work on this one
	ended   sync.WaitGroup
}

func startCrew(threads int) *crew {
	c := &crew{threads: threads}
	for thread := 1; thread < threads; thread++ {
		c.ended.Go(func() { c.serve(thread) })
	}
	return c
}

// settle waits until all threads run at once, and reports whether they do.
func (c *crew) settle() bool {
	for range settleTries {
		start := time.Now()
		if c.run(func(int) {}); time.Since(start) < settled {
			return true
		}
	}
	return false
}

func (c *crew) serve(thread int) {
	for round := int32(1); ; round++ {
		spinUntil(&c.round, round)
		if c.job == nil {
			return
		}
		c.job(thread)
		c.pending.Add(-1)
	}
}

// run calls job once on each thread, and waits for all.
func (c *crew) run(job func(thread int)) {
	c.job = job
	c.pending.Store(int32(c.threads - 1))
	c.round.Add(1)
	job(0)
	spinUntil(&c.pending, 0)
}

func (c *crew) stop() {
	c.job = nil
	c.round.Add(1)
	c.ended.Wait()
}

func spinUntil(v *atomic.Int32, want int32) {
	for {
		if v.Load() == want {
			return
		}
	}
}

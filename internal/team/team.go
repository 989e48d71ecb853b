// Package team spreads the passes of a solve across cores.
//
// A pass can be as short as a few microseconds, which is less than it takes to
// wake a thread. So the helpers are started once a solve and wait between
// passes by spinning briefly. The caller works too, and takes over the chunks
// of a helper that is late, so a busy machine costs little more than one thread.
package team

import (
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A Job is work that comes in independent chunks.
type Job interface {
	// Do does one chunk. worker is below the team's Size, and no two calls
	// with the same worker overlap, so it can index scratch memory.
	Do(worker, chunk int)
}

// A Team is the calling goroutine and some helpers. The zero value has no
// helpers. Its methods are for the calling goroutine alone.
type Team struct {
	size    int
	helpers *errgroup.Group // nil until there is work for them
	job     Job
	shares  []share

	round   atomic.Int64 // counts the calls of Run; negative after Stop
	pending atomic.Int64 // the chunks of this round that are not done
	changed signal       // of round, or of pending to zero
}

// Start lets the following calls of Run use up to size goroutines, the caller
// included. The helpers start when there is first work for them.
func (t *Team) Start(size int) {
	t.Stop()
	t.size = size
}

// Size returns the number of workers.
func (t *Team) Size() int { return max(t.size, 1) }

// Stop ends the helpers and waits for them.
func (t *Team) Stop() {
	if t.helpers != nil {
		t.round.Store(-1)
		t.changed.broadcast()
		_ = t.helpers.Wait() // helpers return no error
	}
	t.size, t.helpers, t.job = 0, nil, nil
}

// Run does the chunks of job from 0 to chunks-1, and returns when all are done.
func (t *Team) Run(job Job, chunks int) {
	if t.size <= 1 || chunks <= 1 {
		for c := range chunks {
			job.Do(0, c)
		}
		return
	}
	if t.helpers == nil {
		t.startHelpers()
	}
	t.job = job
	t.pending.Store(int64(chunks))
	for w := range t.shares {
		t.shares[w].set(w*chunks/t.size, (w+1)*chunks/t.size)
	}
	t.round.Add(1)
	t.changed.broadcast()
	t.work(0)
	t.changed.await(func() bool { return t.pending.Load() == 0 })
}

func (t *Team) startHelpers() {
	t.helpers = new(errgroup.Group)
	t.shares = grow.To(t.shares, t.size)
	t.round.Store(0)
	t.changed.cond.L = &t.changed.mu
	for w := 1; w < t.size; w++ {
		t.helpers.Go(func() error {
			t.help(w)
			return nil
		})
	}
	// The last goroutine started is next in line on this thread, and the
	// scheduler holds it back from idle threads. Let that be an empty one.
	t.helpers.Go(func() error { return nil })
}

// help is the life of a helper.
func (t *Team) help(worker int) {
	for seen := int64(0); ; {
		t.changed.await(func() bool { return t.round.Load() != seen })
		if seen = t.round.Load(); seen < 0 {
			return
		}
		t.work(worker)
	}
}

// work does the worker's own share, and then what is left of the others'.
func (t *Team) work(worker int) {
	done := int64(0)
	for i := range t.shares {
		s := &t.shares[(worker+i)%len(t.shares)]
		for c, ok := s.take(i == 0); ok; c, ok = s.take(i == 0) {
			t.job.Do(worker, c)
			done++
		}
	}
	if done > 0 && t.pending.Add(-done) == 0 {
		t.changed.broadcast()
	}
}

// A share is a range of chunks. Its owner takes them from the front and others
// from the back, so that each core reads on through memory, and meets the same
// data in its cache pass after pass.
type share struct {
	bounds atomic.Uint64 // the first chunk in the low half, the end in the high half
	_      [120]byte     // keeps shares on separate cache lines
}

func (s *share) set(first, end int) { s.bounds.Store(uint64(end)<<32 | uint64(first)) }

func (s *share) take(front bool) (chunk int, ok bool) {
	for {
		old := s.bounds.Load()
		first, end := uint32(old), uint32(old>>32)
		switch {
		case first == end:
			return 0, false
		case front && s.bounds.CompareAndSwap(old, old+1):
			return int(first), true
		case !front && s.bounds.CompareAndSwap(old, old-1<<32):
			return int(end - 1), true
		}
	}
}

// A signal lets goroutines wait for a condition on atomic variables.
type signal struct {
	sleepers atomic.Int32
	mu       sync.Mutex
	cond     sync.Cond
}

// spins is how often a goroutine looks at its condition before it sleeps: for
// roughly 50 µs, about the cost of sleeping and being woken.
const spins = 1 << 16

// await returns once ready does. Whoever makes ready true must call broadcast.
func (s *signal) await(ready func() bool) {
	for range spins {
		if ready() {
			return
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sleepers.Add(1)
	defer s.sleepers.Add(-1)
	for !ready() {
		s.cond.Wait()
	}
}

func (s *signal) broadcast() {
	if s.sleepers.Load() > 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.cond.Broadcast()
	}
}

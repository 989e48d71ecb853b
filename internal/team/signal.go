package team

import (
	"sync"
	"sync/atomic"
)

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

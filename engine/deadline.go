package engine

import (
	"context"
	"time"
)

// timerGrace is how long to wait for a context whose deadline has passed to
// notice. It does so at once, unless it is of a kind that has no timer.
const timerGrace = 10 * time.Millisecond

// A deadlineContext is a context whose Err also looks at the clock. The runtime
// fires timers between goroutines, so while a solve keeps every processor busy,
// a context's own timer is up to 20 ms late.
type deadlineContext struct {
	context.Context
	deadline time.Time
}

// watch returns ctx, wrapped in c if it has a deadline.
func (c *deadlineContext) watch(ctx context.Context) context.Context {
	deadline, ok := ctx.Deadline()
	if !ok || ctx.Done() == nil {
		return ctx
	}
	c.Context, c.deadline = ctx, deadline
	return c
}

// Err returns the context's error. Once the deadline has passed it blocks until
// there is one, which frees a processor to fire the timer.
func (c *deadlineContext) Err() error {
	if err := c.Context.Err(); err != nil || time.Until(c.deadline) > 0 {
		return err
	}
	select {
	case <-c.Done():
		return c.Context.Err()
	case <-time.After(timerGrace):
		return context.DeadlineExceeded
	}
}

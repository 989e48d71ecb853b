package interior

import (
	"context"

	"github.com/sqpqc/sqpqc/internal/team"
	"github.com/sqpqc/sqpqc/kernels"
)

// A Machine is what a solve runs on.
type Machine struct {
	Context context.Context
	Kernels *kernels.Set
	Team    *team.Team
}

// chunkSize entries of a dozen vectors fit the L2 cache, so the short loops that
// follow each other within a chunk read memory only once.
const chunkSize = 4096

// A chunk is the part [from, to) of a vector. It depends on the length alone, so
// sums that are added chunk by chunk are the same on any number of threads.
type chunk struct {
	number, from, to int
	worker           int // that has the chunk
}

func chunks(length int) int { return (length + chunkSize - 1) / chunkSize }

// A loop runs a method of its owner on every chunk of a vector. Unlike a closure
// it costs no allocation.
type loop[T any] struct {
	owner  T
	body   func(T, chunk)
	length int
}

func (l *loop[T]) run(t *team.Team, owner T, length int, body func(T, chunk)) {
	l.owner, l.body, l.length = owner, body, length
	t.Run(l, chunks(length))
}

// Do implements team.Job.
func (l *loop[T]) Do(worker, number int) {
	from := number * chunkSize
	l.body(l.owner, chunk{number, from, min(from+chunkSize, l.length), worker})
}

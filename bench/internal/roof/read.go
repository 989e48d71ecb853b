package roof

import (
	"math"
	"slices"
	"time"
)

const (
	// timedBytes is the least that one timing reads. Small arrays are read
	// again and again, so that the cost of the clock does not count.
	timedBytes = 4 << 20

	// trials is the number of timings that each order of reading gets.
	trials = 5
)

// A Read is one pass over some arrays, in the fastest order that was found.
type Read struct {
	loops   loops
	arrays  [][]float64
	threads int
	repeats int // passes in one timing
	streams int // arrays read side by side
}

// NewRead prepares a read of one or more arrays of the same positive length, on
// the given number of threads and in the instruction set of the named kernel.
// It tries the arrays one after another, in groups, and all side by side.
func NewRead(kernel string, threads int, arrays [][]float64) (*Read, error) {
	l, err := loopsFor(kernel)
	if err != nil {
		return nil, err
	}
	r := &Read{loops: l, arrays: arrays, threads: threads}
	r.repeats = max(1, timedBytes/8/len(arrays)/len(arrays[0]))

	choices := []int{len(arrays)}
	for streams := 1; streams < len(arrays) && streams <= 16; streams *= 2 {
		choices = append(choices, streams)
	}
	times := make([][trials]float64, len(choices))
	for trial := range trials {
		for i, streams := range choices {
			r.streams = streams
			times[i][trial] = r.Seconds()
		}
	}
	fastest := math.Inf(1)
	for i, t := range times {
		if slices.Sort(t[:]); t[trials/2] < fastest {
			fastest, r.streams = t[trials/2], choices[i]
		}
	}
	return r, nil
}

// Seconds returns the time of one pass. The clock starts when the threads are
// spinning and an untimed pass has filled the caches.
func (r *Read) Seconds() float64 {
	c := startCrew(r.threads)
	if !c.settle() && r.threads > 1 {
		// Threads that spin on one core would time the system's scheduler.
		c.stop()
		alone := *r
		alone.threads = 1
		return alone.Seconds()
	}
	defer c.stop()
	c.run(func(thread int) { r.share(thread) })
	timed := func(thread int) {
		for range r.repeats {
			r.share(thread)
		}
	}
	start := time.Now()
	c.run(timed)
	return time.Since(start).Seconds() / float64(r.repeats)
}

// share reads one thread's share of the arrays and returns the exclusive or of its bits.
func (r *Read) share(thread int) (x uint64) {
	n := len(r.arrays[0])
	steps := n / xorStep
	from, to := steps*thread/r.threads*xorStep, steps*(thread+1)/r.threads*xorStep
	for i := 0; i < len(r.arrays) && from < to; i += r.streams {
		x ^= r.loops.xor(r.arrays[i:min(i+r.streams, len(r.arrays))], from, to)
	}
	if thread == r.threads-1 && to < n {
		for _, a := range r.arrays {
			for _, v := range a[to:] {
				x ^= math.Float64bits(v)
			}
		}
	}
	return x
}

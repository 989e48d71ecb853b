package engine

import (
	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

// A pass hands the variables to the kernels a block at a time. That keeps a
// block in cache from one kernel to the next, and lets the scheduler in between.
const (
	// fusedBlock takes a few microseconds, and its eight arrays fit any L2 cache.
	fusedBlock = 2048

	// composedBlock keeps the seven rows of a tile of the Hessian in a 32 KiB L1
	// cache. It is also one page of a vector, which is how far the kernels prefetch.
	composedBlock = 512

	// slopeStride pads the rows of slopes, so that they fall into different cache sets.
	slopeStride = composedBlock + 8
)

// A blockScratch is one worker's memory for a block.
type blockScratch struct {
	fused     kernels.Lagrangian
	fusedSums kernels.Sums
	vectors   []float64 // d, a, y, the weights, and the slopes of each row
	_         [128]byte // keeps workers off each other's cache lines
}

// fuse evaluates the variables from ≤ j < to of a problem with at most two rows.
func (p *pass) fuse(s *blockScratch, sums []kernels.Sum, curvature []float64, from, to int) {
	data, l := p.data, &s.fused
	l.Objective, l.Lower, l.Upper, l.NumRows = data.objective, data.lower, data.upper, max(len(data.rows), 1)
	l.Rows[0], l.Lambda[0] = kernels.Terms{Quadratic: zeros, Linear: zeros}, 0
	for i := range data.rows {
		l.Rows[i], l.Lambda[i] = data.rows[i].Terms, p.lambda[i]
	}
	l.Inspect, l.NoCurvature = p.extras&withChecks != 0, curvature == nil
	y := p.output()

	s.fusedSums = kernels.Sums{}
	for end := from; end < to; {
		if from, end = p.screen.next(p.r.kernels, y, end, to, fusedBlock); from < end {
			s.fusedSums.Suspect = false
			p.r.kernels.Evaluate(&s.fusedSums, y, l, from, end)
			p.check(from, end, s.fusedSums.Suspect)
		}
	}

	sums[0] = s.fusedSums.Objective
	for i := range data.rows {
		sums[1+i] = s.fusedSums.Rows[i]
	}
	switch h := &s.fusedSums.Curvature; len(curvature) {
	case 1:
		curvature[0] = h[0]
	case 4:
		curvature[0], curvature[1], curvature[2], curvature[3] = h[0], 0, h[1], h[2]
	}
}

// compose evaluates the variables from ≤ j < to of a problem with any number of rows.
func (p *pass) compose(s *blockScratch, sums []kernels.Sum, curvature []float64, from, to int) {
	m := len(p.data.rows)
	s.vectors = grow.To(s.vectors, (4+m)*slopeStride)
	clear(sums)
	clear(curvature)
	for end := from; end < to; {
		if p.cancelled() {
			curvature = nil // it is most of the work, and the sums must still match y
		}
		if from, end = p.screen.next(p.r.kernels, p.output(), end, to, composedBlock); from < end {
			p.composeBlock(s, sums, curvature, from, end)
			p.check(from, end, true)
		}
	}
}

// output returns where the pass under way stores y, or nil if it does not.
func (p *pass) output() []float64 {
	if p.extras&withY == 0 {
		return nil
	}
	return p.y
}

func (p *pass) composeBlock(s *blockScratch, sums []kernels.Sum, curvature []float64, from, to int) {
	set, data, m := p.r.kernels, p.data, len(p.data.rows)
	vector := func(k int) []float64 { return s.vectors[k*slopeStride:][:to-from] }
	lagrangian, y := kernels.Terms{Quadratic: vector(m), Linear: vector(m + 1)}, vector(m+2)
	if p.extras&withY != 0 {
		y = p.y[from:to]
	}
	p.combined.store(set, lagrangian, from)
	lower, upper := window(data.lower, from, to), window(data.upper, from, to)

	if curvature == nil {
		set.Minimize(y, nil, lagrangian, lower, upper)
		for i := range data.rows {
			addSum(&sums[1+i], set.Measure(nil, termsWindow(&data.rows[i].Terms, from, to), y, zeros))
		}
	} else {
		weight := vector(m + 3)
		set.Minimize(y, weight, lagrangian, lower, upper)
		for i := range data.rows {
			addSum(&sums[1+i], set.Measure(vector(i), termsWindow(&data.rows[i].Terms, from, to), y, weight))
		}
		set.AddGram(kernels.Matrix{Rows: m, Cols: m, Stride: m, Data: curvature},
			kernels.Matrix{Rows: m, Cols: to - from, Stride: slopeStride, Data: s.vectors})
	}
	addSum(&sums[0], set.Measure(nil, termsWindow(&data.objective, from, to), y, zeros))
}

func addSum(dst *kernels.Sum, s kernels.Sum) {
	dst.Value += s.Value
	dst.Size += s.Size
}

// check marks the pass as suspect unless the variables from ≤ j < to have
// ordered bounds and convex terms. Unless inDoubt, the kernel has seen that the
// bounds are ordered and no quadratic coefficient is negative.
func (p *pass) check(from, to int, inDoubt bool) {
	if p.extras&withChecks == 0 {
		return
	}
	set, data := p.r.kernels, p.data
	ok := !inDoubt || set.Ordered(zeros, window(data.objective.Quadratic, from, to)) &&
		set.Ordered(window(data.lower, from, to), window(data.upper, from, to))
	for i := range data.rows {
		row := &data.rows[i]
		theta := window(row.Quadratic, from, to)
		ok = ok && (!inDoubt || row.sense == GreaterEqual || set.Ordered(zeros, theta)) &&
			(row.sense == LessEqual || set.Ordered(theta, zeros))
	}
	if !ok {
		p.suspect.Store(true)
	}
}

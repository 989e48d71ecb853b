package engine

import (
	"errors"
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
)

const (
	// A sample is 1/sampleRatio of its source at most, so that the several
	// passes that solve it cost a fraction of one over the source.
	sampleRatio = 16

	// maxSample keeps a sample below 1% of the input from n = 1e7 on. Its
	// multipliers are then good to about three digits, which is enough.
	maxSample = 1 << 16

	// A sample needs minSample variables, and minSamplePerRow for each row, to
	// say more about the multipliers than a step from zero would.
	minSample       = 64
	minSamplePerRow = 8

	// A sample is made of runs of neighbours, which are cheap to read, but of
	// at least minRuns, so that sorted data is covered from end to end.
	maxRun  = 64
	minRuns = 8

	// minGuide is the smallest sample that gives a digit of a step's remainder.
	minGuide = 512

	// maxDepth is more levels of samples than maxSample and sampleRatio give.
	maxDepth = 4
)

// A sampler guesses the multipliers of a large problem by solving a sample of
// its variables, from the multipliers of a sample of the sample.
type sampler struct {
	levels    [maxDepth]sample
	lambda    []float64
	remainder remainder
	guides    bool // whether remainder is ready for a step from lambda
}

// guess returns multipliers for data, or nil if it has none to offer. A sample
// may be far off, and the data is not validated yet: the guess is only a start.
func (s *sampler) guess(r *run, data *denseProblem, a *ascent, units *survey) ([]float64, error) {
	depth := 0
	for source := data; depth < maxDepth && sampleSize(source) > 0; depth++ {
		source = s.levels[depth].draw(r, source)
	}
	s.lambda, s.guides = s.lambda[:0], false
	for depth--; depth >= 0; depth-- {
		sample := &s.levels[depth].denseProblem
		a.begin(r, sample, nil, s.lambda, units.scale)
		// Chance makes a sample wrong by about 1/√n, so a closer fit is wasted.
		err := a.converge(goal{relative: 0.25 / math.Sqrt(float64(sample.n))}, units)
		if err == nil {
			s.lambda = append(s.lambda[:0], a.at.lambda...)
			if s.guides = depth == 0 && sample.n >= minGuide; s.guides {
				s.remainder.bind(r, sample, &a.at, data.n)
			}
		} else if !errors.Is(err, errStalled) {
			return nil, err
		}
	}
	return s.lambda, nil
}

// guide returns the remainder of a step from the latest guess, or nil.
func (s *sampler) guide() *remainder {
	if !s.guides {
		return nil
	}
	return &s.remainder
}

// sampleSize returns the number of variables to draw from data, or 0 if no sample pays.
func sampleSize(data *denseProblem) int {
	m := len(data.rows)
	if m == 0 || data.n/sampleRatio < max(minSample, minSamplePerRow*m) {
		return 0
	}
	// The error that is left after two steps falls so fast with the size that
	// the fraction can fall as n grows.
	root := math.Cbrt(float64(data.n))
	return min(data.n/sampleRatio, maxSample, max(int(2*root*root), minSamplePerRow*m)) &^ (minSample - 1)
}

// A sample is a problem made of some variables of another, with each row's
// constants scaled to match.
type sample struct {
	denseProblem
	values  []float64
	vectors []sampledVector
	run     int // the length of a run
}

type sampledVector struct {
	dst, source []float64
}

// draw makes s a sample of source.
func (s *sample) draw(r *run, source *denseProblem) *denseProblem {
	s.n = sampleSize(source)
	s.run = min(maxRun, 1<<int(math.Log2(float64(s.n/minRuns))))
	s.values = grow.To(s.values, (4+2*len(source.rows))*s.n)[:0]
	s.vectors = s.vectors[:0]

	s.objective.Quadratic, s.objective.Linear = s.add(source.objective.Quadratic), s.add(source.objective.Linear)
	s.lower, s.upper = s.add(source.lower), s.add(source.upper)
	s.rows = append(s.rows[:0], source.rows...)
	share := float64(s.n) / float64(source.n)
	for i := range s.rows {
		row := &s.rows[i]
		row.Quadratic, row.Linear = s.add(row.Quadratic), s.add(row.Linear)
		row.sigma, row.least, row.greatest = share*row.sigma, share*row.least, share*row.greatest
	}
	r.team.Run(s, len(s.vectors))
	clear(s.vectors)
	return &s.denseProblem
}

// add makes room for the sample of a vector.
func (s *sample) add(source []float64) []float64 {
	if len(source) == 1 {
		s.values = append(s.values, source[0])
		dst := s.values[len(s.values)-1:]
		s.values = s.values[:len(s.values)+s.run-1] // keeps the next vector aligned
		return dst
	}
	s.values = s.values[:len(s.values)+s.n]
	dst := s.values[len(s.values)-s.n:]
	s.vectors = append(s.vectors, sampledVector{dst, source})
	return dst
}

// Do copies the sample of one vector. It implements team.Job.
//
// The source is cut into one stretch for each run. The run's place in its
// stretch follows the golden ratio, which falls in step with no period.
func (s *sample) Do(_, vector int) {
	const golden = 0x9e3779b9 // 2³²/φ
	dst, source := s.vectors[vector].dst, s.vectors[vector].source
	stretch := len(source) / (s.n / s.run)
	for k, phase := 0, uint32(golden); len(dst) > 0; k, phase = k+1, phase+golden {
		offset := int(uint64(phase) * uint64(stretch-s.run) >> 32)
		dst = dst[copy(dst[:s.run], source[k*stretch+offset:]):]
	}
}

package engine

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/broadcast"
	"github.com/sqpqc/sqpqc/internal/grow"
)

const (
	// surveyed is the number of variables that a survey looks at. It wants
	// orders of magnitude, and must cost little beside a pass at n = 1000.
	surveyed = 8

	// flatness is the ratio of a variable's quadratic term to its linear one
	// below which its minimiser all but jumps from one bound to the other.
	flatness = 1e-6

	// looseBound is the magnitude from which a bound more likely stands for
	// none than for the size of its variable.
	looseBound = 1e19

	// immoderate is the multiple of its scale from which a multiplier is
	// suspect: it may be running off to infinity, or drowning the objective.
	immoderate = 1e4
)

// A survey is a first look at a few variables of a problem. It gives the dual
// methods a sense of the problem's units, and a wrong one costs only time.
type survey struct {
	// scale holds, for each row, the multiplier at which the row weighs as
	// much as the objective.
	scale []float64

	// flat says that a variable has next to no curvature in the objective.
	flat bool
}

// A specimen is a variable that a survey looks at.
type specimen struct {
	j      int
	reach  float64 // a magnitude that the variable may well have
	weight float64 // the size of its objective terms there
	flat   bool
}

func (s *survey) take(data *denseProblem) {
	var buffer [surveyed]specimen
	specimens := buffer[:min(surveyed, data.n)]
	s.flat = false
	stride := (data.n/len(specimens) - 1) | 1 // odd, so as not to fall in step with an even period
	for k := range specimens {
		specimens[k] = data.specimen(k * stride)
		s.flat = s.flat || specimens[k].flat
	}
	s.scale = grow.To(s.scale, len(data.rows))
	for i := range data.rows {
		row := &data.rows[i]
		scale, ok := row.scale(specimens)
		if !ok {
			var own [surveyed]specimen
			scale, _ = row.scale(data.specimensOf(row, own[:0]))
		}
		s.scale[i] = scale
	}
}

// moderate reports whether no multiplier is far above its scale.
func (s *survey) moderate(lambda []float64) bool {
	for i, x := range lambda {
		if math.Abs(x) > immoderate*s.scale[i] {
			return false
		}
	}
	return true
}

func (data *denseProblem) specimen(j int) specimen {
	delta, alpha := broadcast.At(data.objective.Quadratic, j, 0), broadcast.At(data.objective.Linear, j, 0)
	lower, upper := broadcast.At(data.lower, j, 0), broadcast.At(data.upper, j, 0)
	reach := math.Abs(max(lower, min(upper, -alpha/(2*delta))))
	if !(reach > 0 && reach < looseBound) {
		reach = upper - lower
	}
	if !(reach > 0 && reach < looseBound) {
		reach = 1
	}
	return specimen{j, reach, (delta*reach + math.Abs(alpha)) * reach, delta*reach <= flatness*math.Abs(alpha)}
}

// specimensOf fills dst to its capacity with the first variables that are in row.
func (data *denseProblem) specimensOf(row *denseRow, dst []specimen) []specimen {
	for j := 0; j < max(len(row.Quadratic), len(row.Linear)) && len(dst) < cap(dst); j++ {
		if broadcast.At(row.Quadratic, j, 0) != 0 || broadcast.At(row.Linear, j, 0) != 0 {
			dst = append(dst, data.specimen(j))
		}
	}
	return dst
}

// scale returns the ratio of the objective's terms to the row's over those
// specimens that are in the row, or 1 and false if they do not tell.
func (c *denseRow) scale(specimens []specimen) (scale float64, ok bool) {
	var objective, row float64
	for k := range specimens {
		v := &specimens[k]
		term := (math.Abs(broadcast.At(c.Quadratic, v.j, 0))*v.reach + math.Abs(broadcast.At(c.Linear, v.j, 0))) * v.reach
		if term > 0 {
			objective, row = objective+v.weight, row+term
		}
	}
	if scale = objective / row; usable(scale) {
		return scale, true
	}
	return 1, false
}

// usable reports whether x can serve as a unit: whether it is positive and finite.
func usable(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

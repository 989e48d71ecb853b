package instance

import (
	"math"
	"slices"

	"github.com/sqpqc/sqpqc/engine"
)

// Rescaled returns the same problem in the random units that the traits
// ScaledRows, ScaledVariables and ScaledObjective ask for. Every vector of the
// problem must have full length.
func (s Solved) Rescaled(traits Traits, seed uint64) Solved {
	b := builder{random: newRandom(seed), Traits: traits}
	return b.rescale(s)
}

// factor returns a random unit if the builder has the trait, and else 1.
func (b *builder) factor(trait Traits, width float64) float64 {
	if b.Has(trait) {
		return b.decades(width)
	}
	return 1
}

func (b *builder) rescale(s Solved) Solved {
	old := s.Problem
	unit, y := make([]float64, len(s.Y)), make([]float64, len(s.Y))
	p := &engine.Problem{Lower: make([]float64, len(y)), Upper: make([]float64, len(y))}
	for j := range unit {
		unit[j] = b.factor(ScaledVariables, 8)
		y[j], p.Lower[j], p.Upper[j] = s.Y[j]/unit[j], scaledBound(old.Lower[j], unit[j]), scaledBound(old.Upper[j], unit[j])
	}
	weight := b.factor(ScaledObjective, 15)
	objective := scaledRow(engine.Constraint{Theta: old.Delta, Beta: old.Alpha, Sigma: old.Offset}, weight, unit)
	p.Delta, p.Alpha, p.Offset = objective.Theta, objective.Beta, objective.Sigma
	lambda := make([]float64, len(s.Lambda))
	for i, c := range old.Constraints {
		factor := b.factor(ScaledRows, 12)
		p.Constraints = append(p.Constraints, scaledRow(c, factor, unit))
		lambda[i] = s.Lambda[i] * weight / factor
	}
	return Solved{p, s.Status, y, lambda}
}

// scaledBound leaves alone a bound that stands for none.
func scaledBound(bound, unit float64) float64 {
	if math.Abs(bound) >= 1e20 {
		return bound
	}
	return bound / unit
}

// scaledRow returns a copy of c times factor, for variables in the given units, which may be nil.
func scaledRow(c engine.Constraint, factor float64, unit []float64) engine.Constraint {
	c.Theta, c.Beta, c.Sigma, c.Width = slices.Clone(c.Theta), slices.Clone(c.Beta), factor*c.Sigma, factor*c.Width
	for k, j := range variables(c) {
		u := 1.0
		if unit != nil {
			u = unit[j]
		}
		c.Theta[k] *= factor * u * u
		c.Beta[k] *= factor * u
	}
	return c
}

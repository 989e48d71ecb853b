package engine

import (
	"slices"

	"github.com/sqpqc/sqpqc/kernels"
)

// combinedTerms are δ + Σ λ_i θ_i and α + Σ λ_i β_i, ready to be computed for any block.
type combinedTerms struct {
	quadratic, linear combination
}

// aim sets the multipliers.
func (t *combinedTerms) aim(data *denseProblem, lambda []float64) {
	t.reset()
	t.quadratic.reserve(1 + len(data.rows))
	t.linear.reserve(1 + len(data.rows))
	t.quadratic.add(1, data.objective.Quadratic)
	t.linear.add(1, data.objective.Linear)
	for i := range data.rows {
		t.quadratic.add(lambda[i], data.rows[i].Quadratic)
		t.linear.add(lambda[i], data.rows[i].Linear)
	}
}

// reset empties t, and drops its references to the data.
func (t *combinedTerms) reset() {
	t.quadratic.reset()
	t.linear.reset()
}

// store fills dst with the terms of the variables from first on.
func (t *combinedTerms) store(set *kernels.Set, dst kernels.Terms, first int) {
	q, l := &t.quadratic, &t.linear
	set.Combine(dst.Quadratic, q.constant, q.weights, q.vectors, first)
	set.Combine(dst.Linear, l.constant, l.weights, l.vectors, first)
}

// A combination is constant + Σ weights_i·vectors_i, of full-length vectors.
type combination struct {
	constant float64
	weights  []float64
	vectors  [][]float64
}

func (c *combination) reset() {
	clear(c.vectors)
	c.constant, c.weights, c.vectors = 0, c.weights[:0], c.vectors[:0]
}

// reserve makes room for n vectors, so that what allocates does not depend on the weights.
func (c *combination) reserve(n int) {
	c.weights, c.vectors = slices.Grow(c.weights, n), slices.Grow(c.vectors, n)
}

func (c *combination) add(weight float64, v []float64) {
	if len(v) == 1 {
		c.constant += weight * v[0]
	} else if weight != 0 {
		c.weights, c.vectors = append(c.weights, weight), append(c.vectors, v)
	}
}

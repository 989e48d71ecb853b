package engine

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A tally is a compensated sum, with the size of the terms that went into it.
type tally struct {
	high, low float64
	size      float64
}

// add adds x, and keeps the rounding error of doing so (Knuth's two-sum).
func (t *tally) add(x float64) {
	sum := t.high + x
	part := sum - t.high
	t.low += (t.high - (sum - part)) + (x - part)
	t.high = sum
	t.size += math.Abs(x)
}

// addProduct adds x·y, and keeps the rounding error of the product too.
func (t *tally) addProduct(x, y float64) {
	product := float64(x * y) // the conversion forbids fusing it into the sum
	t.low += math.FMA(x, y, -product)
	t.add(product)
}

func (t *tally) value() float64 {
	if math.IsInf(t.high, 0) {
		return t.high
	}
	return t.high + t.low
}

// addTerms adds Σ square_k y_j² + linear_k y_j, where j is index[k], or k if index is nil.
func (t *tally) addTerms(square, linear []float64, index []int32, y []float64) {
	count := len(y)
	if index != nil {
		count = len(index)
	}
	sum := *t
	for k := range count {
		x := y[variableOf(index, k)]
		if len(square) > 0 {
			sum.add(float64(element(square, k, 0) * x * x))
		}
		sum.add(float64(element(linear, k, 0) * x))
	}
	*t = sum
}

// variableOf returns the variable of term k in a row with this Index.
func variableOf(index []int32, k int) int {
	if index == nil {
		return k
	}
	return int(index[k])
}

// A column is the part d·y² + a·y of a Lagrangian that belongs to one variable.
// The terms of d have one sign, so it needs no compensation.
type column struct {
	d float64
	a tally
}

// slope returns the derivative at y and the size of its terms.
func (c *column) slope(y float64) (slope, size float64) {
	bend := 2 * c.d * y
	return bend + c.a.value(), math.Abs(bend) + c.a.size
}

// A lagrangian yields the columns of weight·f + Σ λ_i g_i, a block at a time.
type lagrangian struct {
	columns []column // the current block
	first   int      // the variable of columns[0]

	p      *Problem
	lambda []float64
	weight float64
	block  int
}

// columnBlock columns fill half of a small L1 cache.
const columnBlock = 512

func (l *lagrangian) start(p *Problem, lambda []float64, weight float64) {
	*l = lagrangian{columns: l.columns[:0], p: p, lambda: lambda, weight: weight, block: columnBlock}
	for i := range p.Constraints {
		if p.Constraints[i].Index != nil && lambda[i] != 0 {
			l.block = len(p.Alpha) // a sparse row may name its variables in any order
		}
	}
}

// next moves to the next block, and reports whether there is one.
func (l *lagrangian) next() bool {
	l.first += len(l.columns)
	l.columns = grow.To(l.columns, min(l.block, len(l.p.Alpha)-l.first))
	if len(l.columns) == 0 {
		l.p, l.lambda = nil, nil
		return false
	}
	for k := range l.columns {
		alpha := l.weight * l.p.Alpha[l.first+k]
		l.columns[k] = column{l.weight * element(l.p.Delta, l.first+k, 0), tally{high: alpha, size: math.Abs(alpha)}}
	}
	for i, weight := range l.lambda {
		if weight != 0 {
			l.addRow(&l.p.Constraints[i], weight)
		}
	}
	return true
}

func (l *lagrangian) addRow(row *Constraint, weight float64) {
	for k := range row.terms(len(l.columns)) {
		c := &l.columns[variableOf(row.Index, k)]
		c.d += weight * element(row.Theta, l.first+k, 0)
		c.a.addProduct(weight, element(row.Beta, l.first+k, 0))
	}
}

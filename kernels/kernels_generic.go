package kernels

import "math"

// generic is the reference. Each loop here specifies its twins in assembly,
// and finishes the variables that do not fill one of their registers.
var generic = Set{
	name:      "generic",
	lanes:     1,
	evaluate:  [...]func(*Sums, []float64, *Lagrangian, int, int){evaluateGeneric, evaluateGeneric},
	addScaled: addScaledGeneric,
	combine:   combineGeneric,
	minimize:  minimizeGeneric,
	measure:   measureGeneric,
	ordered:   orderedGeneric,
	products:  productsGeneric,
}

// at returns entry j of an input vector.
func at(v []float64, j int) float64 {
	if uint(j) < uint(len(v)) {
		return v[j]
	}
	return v[0]
}

// argmin returns the y in [lower, upper] that minimises d·y² + a·y. If no bound
// holds y back then w is 1/2d, the rate at which y falls as a rises; if one does, 0.
func argmin(d, a, lower, upper float64) (y, w float64) {
	w = 0.5 / math.Abs(d) // d may be -0
	free := -a * w
	if y = free; a == 0 {
		y = 0 // if d is 0 too, free is NaN and any y will do
	}
	y = max(lower, min(upper, y))
	var mask uint64 // a branch here would be mispredicted half of the time
	if y == free {
		mask = math.MaxUint64
	}
	return y, math.Float64frombits(math.Float64bits(w) & mask)
}

// plus returns s with the term q·y² + b·y added, and the term's derivative.
func (s Sum) plus(q, b, y float64) (sum Sum, slope float64) {
	factor := q*y + b
	return Sum{s.Value + factor*y, s.Size + math.Abs(factor*y)}, q*y + factor
}

func evaluateGeneric(dst *Sums, y []float64, l *Lagrangian, from, to int) {
	f, g0, g1 := dst.Objective, dst.Rows[0], dst.Rows[1]
	h00, h10, h11 := dst.Curvature[0], dst.Curvature[1], dst.Curvature[2]
	for j := from; j < to; j++ {
		delta, alpha := at(l.Objective.Quadratic, j), at(l.Objective.Linear, j)
		theta0, beta0 := at(l.Rows[0].Quadratic, j), at(l.Rows[0].Linear, j)
		d, a := delta+l.Lambda[0]*theta0, alpha+l.Lambda[0]*beta0
		var theta1, beta1, slope0, slope1 float64
		if l.NumRows == 2 {
			theta1, beta1 = at(l.Rows[1].Quadratic, j), at(l.Rows[1].Linear, j)
			d, a = d+l.Lambda[1]*theta1, a+l.Lambda[1]*beta1
		}

		lower, upper := at(l.Lower, j), at(l.Upper, j)
		if l.Inspect && (!(lower <= upper) || math.Signbit(delta) || math.Signbit(theta0) || math.Signbit(theta1)) {
			dst.Suspect = true
		}

		yj, w := argmin(d, a, lower, upper)
		if len(y) > 0 {
			y[j] = yj
		}

		f, _ = f.plus(delta, alpha, yj)
		g0, slope0 = g0.plus(theta0, beta0, yj)
		h00 += w * slope0 * slope0
		if l.NumRows == 2 {
			g1, slope1 = g1.plus(theta1, beta1, yj)
			h10 += w * slope0 * slope1
			h11 += w * slope1 * slope1
		}
	}
	dst.Objective, dst.Rows[0], dst.Rows[1] = f, g0, g1
	dst.Curvature[0], dst.Curvature[1], dst.Curvature[2] = h00, h10, h11
}

func addScaledGeneric(dst, x []float64, c float64, v []float64, from, to int) {
	for j := from; j < to; j++ {
		dst[j] = at(x, j) + c*at(v, j)
	}
}

func combineGeneric(dst []float64, constant float64, c []float64, v [][]float64, first, n int) {
	dst = dst[:n]
	for j := range dst {
		dst[j] = constant
	}
	for i, ci := range c {
		for j, x := range v[i][first:][:n] {
			dst[j] += ci * x
		}
	}
}

func minimizeGeneric(y, weight, d, a, lower, upper []float64, from, to int) {
	for j := from; j < to; j++ {
		yj, w := argmin(at(d, j), at(a, j), at(lower, j), at(upper, j))
		y[j] = yj
		if len(weight) > 0 {
			weight[j] = math.Sqrt(w)
		}
	}
}

func measureGeneric(slope, q, b, y, weight []float64, from, to int) (value, size float64) {
	var sum Sum
	for j := from; j < to; j++ {
		var derivative float64
		sum, derivative = sum.plus(at(q, j), at(b, j), y[j])
		if len(slope) > 0 {
			slope[j] = at(weight, j) * derivative
		}
	}
	return sum.Value, sum.Size
}

func orderedGeneric(x, y []float64, from, to int) bool {
	for j := from; j < to; j++ {
		if !(at(x, j) <= at(y, j)) {
			return false
		}
	}
	return true
}

func productsGeneric(a []float64, lda int, b []float64, ldb, n int) (t tile) {
	t.add(a, lda, b, ldb, 0, n)
	return t
}

// add adds to t[i][k] the product of rows i of a and k of b over the columns from ≤ j < to.
func (t *tile) add(a []float64, lda int, b []float64, ldb, from, to int) {
	n := to - from
	b0, b1, b2, b3 := b[from:][:n], b[ldb+from:][:n], b[2*ldb+from:][:n], b[3*ldb+from:][:n]
	for i := range t {
		s0, s1, s2, s3 := t[i][0], t[i][1], t[i][2], t[i][3]
		for j, x := range a[i*lda+from:][:n] {
			s0 += x * b0[j]
			s1 += x * b1[j]
			s2 += x * b2[j]
			s3 += x * b3[j]
		}
		t[i] = [tileCols]float64{s0, s1, s2, s3}
	}
}

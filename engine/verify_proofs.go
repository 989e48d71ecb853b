package engine

import "math"

// forgivenMargin is the share of its terms by which a proof must hold if a slope
// in it was forgiven. The slope's term is missing from the sum, and for a
// variable of ordinary size it may be as large as the sum's rounding error.
const forgivenMargin = 1024 * roundingLevel

// infeasible tests whether the least value of Σ λ_i (g_i - side_i) over the box
// is above zero by more than its own rounding error.
//
// A slope toward a missing bound is forgiven at rounding level only. Any more
// would hide a feasible point that lies far away.
func (c *checker) infeasible(p *Problem, lambda []float64) verdict {
	v := newVerdict()
	if v.checkSigns(p, lambda); !v.holds {
		return v
	}
	var least tally
	margin := roundingLevel
	for i, weight := range lambda {
		row := &p.Constraints[i]
		least.addProduct(weight, row.Sigma)
		least.addProduct(-weight, row.selectedSide(weight))
	}
	l := &c.lagrangian
	for l.start(p, lambda, 0); l.next(); {
		for k := range l.columns {
			col := &l.columns[k]
			y, forgiven := col.minimiser(p.box(l.first + k))
			if forgiven {
				margin = forgivenMargin
			}
			if !finite(y) {
				v.fail("the weighted rows fall without end along the variable", -1, l.first+k)
				continue
			}
			least.add(float64((col.d*y + col.a.value()) * y))
			least.size += col.a.size * math.Abs(y)
		}
	}
	if !(least.value() > margin*least.size) {
		v.fail("the least value of the weighted rows is not above zero", -1, -1)
	}
	if v.holds {
		v.dualBound = math.Inf(1)
	}
	return v
}

// minimiser returns where the column is least between lower and upper, and
// whether that takes a slope at rounding level for zero.
func (c *column) minimiser(lower, upper float64) (y float64, forgiven bool) {
	a, nearest := c.a.value(), max(lower, min(upper, 0))
	if a == 0 {
		return nearest, false
	}
	y = max(lower, min(upper, -a/(2*math.Abs(c.d))))
	if math.Abs(y) >= farAway && math.Abs(a) <= roundingLevel*c.a.size {
		return nearest, true
	}
	return y, false
}

// unbounded tests whether the objective falls along ray without end, while no
// bound or row comes any nearer. It does not test that a feasible point exists.
func (c *checker) unbounded(p *Problem, ray []float64) verdict {
	v := newVerdict()
	for j, r := range ray {
		switch lower, upper := p.box(j); {
		case !finite(r):
			v.fail("the ray is not finite", -1, j)
		case r > 0 && finite(upper), r < 0 && finite(lower):
			v.fail("the ray meets a bound of the variable", -1, j)
		case r != 0 && element(p.Delta, j, 0) != 0:
			v.fail("the objective curves upward along the ray", -1, j)
		}
	}
	for i := range p.Constraints {
		if !p.Constraints[i].recedes(ray) {
			v.fail("the ray leaves the row", i, -1)
		}
	}
	var slope tally
	slope.addTerms(nil, p.Alpha, nil, ray)
	if !(slope.value() < -roundingLevel*slope.size) {
		v.fail("the objective does not fall along the ray", -1, -1)
	}
	if v.holds {
		v.objective, v.dualBound = math.Inf(-1), math.Inf(-1)
	}
	return v
}

// recedes reports whether a point that meets the row does so all along the ray.
func (c *Constraint) recedes(ray []float64) bool {
	for k := range c.terms(len(ray)) {
		if element(c.Theta, k, 0) != 0 && ray[variableOf(c.Index, k)] != 0 {
			return false
		}
	}
	var slope tally
	slope.addTerms(nil, c.Beta, c.Index, ray)
	return math.Abs(slope.value()) <= roundingLevel*slope.size && finite(slope.size) ||
		math.IsInf(c.selectedSide(slope.value()), 0)
}

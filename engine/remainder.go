package engine

import "github.com/sqpqc/sqpqc/internal/grow"

// A remainder estimates, from a solved sample, what Newton's quadratic model
// leaves out along a step: the change in the gradient beyond -H·step.
//
// That is a sum of many small terms alike, so a sample gives its first digit,
// for the price of a pass over the sample. The step that allows for it lands
// about ten times nearer, and the one after that a hundred times.
type remainder struct {
	pass        pass
	base, probe point     // of the sample, at both ends of the step
	multiple    float64   // how many times larger than the sample the problem is
	values      []float64 // for each row
}

// bind prepares for a step from pt, where sample has been evaluated with its curvature.
func (e *remainder) bind(r *run, sample *denseProblem, pt *point, n int) {
	m := len(sample.rows)
	e.pass.bind(r, sample, nil)
	e.base.rows = append(e.base.rows[:0], pt.rows...)
	e.base.curvature = append(e.base.curvature[:0], pt.curvature...)
	e.probe.resize(m)
	e.multiple, e.values = float64(n)/float64(sample.n), grow.To(e.values, m)
}

// along returns the remainder of each row for a step from lambda.
func (e *remainder) along(lambda, step []float64) ([]float64, error) {
	for i := range step {
		e.probe.lambda[i] = e.pass.data.rows[i].project(lambda[i] + step[i])
	}
	if err := e.pass.evaluate(&e.probe, 0); err != nil {
		return nil, err
	}
	m := len(step)
	for i := range m {
		change := e.probe.rows[i].Value - e.base.rows[i].Value
		for k, s := range step {
			change += e.base.curvature[max(i, k)*m+min(i, k)] * s
		}
		e.values[i] = e.multiple * change
	}
	return e.values, nil
}

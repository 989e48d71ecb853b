package engine

import (
	"errors"
	"math"
	"slices"

	"github.com/sqpqc/sqpqc/internal/broadcast"
)

// maxDoublings ends the search for a multiplier large enough to meet a row. By
// then the objective is far below the rounding error of the row's terms.
const maxDoublings = 100

// cyclicMethod is the Main Algorithm of Li, Wu, Lu, Deng and Fang: it solves for
// one multiplier at a time, with the others fixed, until all rows are met.
type cyclicMethod struct {
	survey survey
	pass   pass // over the problem
	at     point
	before []float64 // the multipliers before the sweep

	// single is the problem with one row, whose objective holds the others.
	single     denseProblem
	singleRow  [1]denseRow
	singlePass pass
	trial      point
	folded     folded
}

// solve validates and solves the problem.
func (m *cyclicMethod) solve(r *run) error {
	defer m.unbind()
	if err := m.start(r); err != nil {
		return err
	}
	for more := true; ; more = r.reportPoint(Cyclic, &m.at) {
		switch {
		case r.opts.goal().seemsMet(&m.at, r.dense.rows) && r.claimsOptimal(&m.at, &m.survey):
			return nil
		case !m.survey.moderate(m.at.lambda) && r.provesInfeasible(m.at.lambda):
			r.publish(Infeasible, &m.at, &m.at)
			return nil
		case !more:
			r.publish(IterationLimit, &m.at, &m.at)
			return nil
		}
		r.publish(Stalled, &m.at, &m.at)
		if err := m.sweep(r); errors.Is(err, errStalled) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// start evaluates the first point, and refuses what the method cannot solve.
func (m *cyclicMethod) start(r *run) error {
	r.res.Method = Cyclic
	if !spreadsCheaply(r.p) {
		return errors.New("method Cyclic cannot take this many sparse rows; use Auto")
	}
	data := r.dense.load(r.p)
	m.survey.take(data)
	m.pass.bind(r, data, r.res.Y)
	m.at.resize(len(data.rows))
	for i := range data.rows {
		m.at.lambda[i] = data.rows[i].project(broadcast.At(r.start, i, 0))
	}
	err := m.pass.evaluate(&m.at, withY|withChecks)
	if err == nil && !m.at.finite() { // a warm start may have overflowed
		clear(m.at.lambda)
		err = m.pass.evaluate(&m.at, withY|withChecks)
	}
	if err != nil {
		r.dropPoint()
		return err
	}
	if j := slices.Index(data.objective.Quadratic, 0); j >= 0 {
		return &ProblemError{Field: "Delta", Row: -1, Index: j, Variable: j, Reason: "is zero, and method Cyclic needs it positive; use Auto"}
	}
	if !m.at.finite() {
		return errors.New("method Cyclic overflows on this problem; use Auto")
	}

	m.folded.bind(r, data)
	m.single = denseProblem{data.n, m.folded.Terms, data.lower, data.upper, m.singleRow[:]}
	m.singlePass.bind(r, &m.single, nil)
	m.trial.resize(1)
	return nil
}

func (m *cyclicMethod) unbind() {
	m.pass.unbind()
	m.singlePass.unbind()
	m.single, m.singleRow = denseProblem{}, [1]denseRow{}
}

// sweep solves for each multiplier in turn, and evaluates the new point. It
// returns errStalled if the result is final.
func (m *cyclicMethod) sweep(r *run) error {
	lambda := m.at.lambda
	m.before = append(m.before[:0], lambda...)
	m.folded.rebuild(lambda)
	for k := range lambda {
		m.folded.add(k, -lambda[k])
		var err error
		if lambda[k], err = m.solveRow(r, k); errors.Is(err, errStalled) {
			return m.blame(r, k)
		} else if err != nil {
			return err
		}
		m.folded.add(k, lambda[k])
	}
	if slices.Equal(lambda, m.before) {
		return errStalled
	}
	// The test for optimality is made on the problem itself, where no drift can reach it.
	err := m.pass.evaluate(&m.at, withY)
	r.res.Objective, r.res.Violation = m.at.objective.Value+r.p.Offset, m.at.violation
	if err == nil && !m.at.finite() {
		r.publishCorner()
		return errStalled
	}
	return err
}

// solveRow is Algorithm 1 of the paper: it returns the best multiplier of row
// k, by bisection. It returns errStalled if no multiplier meets the row.
func (m *cyclicMethod) solveRow(r *run, k int) (float64, error) {
	row := &m.singleRow[0]
	*row = r.dense.rows[k]
	if err := m.evaluateRow(0); err != nil || m.trial.violation == 0 {
		return 0, err
	}
	side, sign := row.side(0, m.trial.rows[0].Value)

	// The row is violated at short, and more than met at long once one is found.
	short, long := 0.0, math.Inf(int(sign))
	lambda := sign * m.survey.scale[k]
	for doublings := 0; lambda != short && lambda != long; {
		if err := m.evaluateRow(lambda); err != nil {
			return 0, err
		}
		excess := sign * (m.trial.rows[0].Value - side)
		switch {
		case math.Abs(excess) <= m.allowed(r, lambda):
			return lambda, nil
		case excess > 0:
			short = lambda
		default:
			long = lambda
		}
		if finite(long) {
			lambda = short + (long-short)/2
		} else if lambda, doublings = 2*lambda, doublings+1; doublings > maxDoublings {
			return short, errStalled
		}
	}
	return lambda, nil // the bracket is down to neighbouring numbers
}

func (m *cyclicMethod) evaluateRow(lambda float64) error {
	m.trial.lambda[0] = lambda
	return m.singlePass.evaluate(&m.trial, 0)
}

// allowed returns how far from its side the row may end, with this multiplier.
// It is half of what the test for optimality allows, to leave room for what
// the other rows do to it.
func (m *cyclicMethod) allowed(r *run, lambda float64) float64 {
	goal := r.opts.goal()
	gap := goal.allowed(m.at.objective.Size)
	if goal.absolute == 0 {
		gap /= float64(len(m.at.rows))
	}
	return min(goal.allowed(m.trial.rows[0].Size), gap/math.Abs(lambda)) / 2
}

// blame ends the solve when no multiplier meets row k, with a proof if the row is one.
func (m *cyclicMethod) blame(r *run, k int) error {
	proof := m.at.lambda
	sign := math.Copysign(1, proof[k])
	clear(proof)
	if proof[k] = sign; r.provesInfeasible(proof) {
		r.publishProof(proof)
	}
	return errStalled
}

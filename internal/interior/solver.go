package interior

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A Solver holds the workspace of the method. The zero value is ready for use.
type Solver struct {
	machine Machine
	referee Referee

	scaler    scaler
	model     model
	jacobian  jacobian
	evaluator evaluator
	system    system
	path      path
	polisher  polisher

	y, lambda []float64 // what is offered to the referee
	proof     []float64
	order     []int
	feasible  bool // whether the referee has seen a feasible point
	accepted  Outcome
}

var errStopped = errors.New("stopped by the referee")

// Solve works on p until the referee accepts an answer. An error means that the
// factors would not fit in memory.
func (s *Solver) Solve(machine Machine, p *Problem, referee Referee) (Outcome, error) {
	s.machine, s.referee, s.feasible, s.accepted = machine, referee, false, Stalled
	defer func() { s.machine, s.referee = Machine{}, nil }()
	s.y, s.lambda = grow.To(s.y, p.Variables), grow.To(s.lambda, len(p.Rows))
	s.model.resize(p)
	s.jacobian.build(&s.machine, &s.model)
	s.evaluator.resize(&s.jacobian)
	s.evaluator.passes = 0
	stats.factors, stats.krylov = 0, 0
	s.system.resize(&s.jacobian)
	var err error
	for i := 0; i < len(tactics) && err == nil && s.accepted == Stalled; i++ {
		err = s.try(&tactics[i])
	}
	if err != nil && (errors.Is(err, errStopped) || machine.Context.Err() != nil) {
		return Stopped, nil
	}
	return s.accepted, err
}

// try looks for the optimum, and failing that for the reason why there is none.
func (s *Solver) try(t *tactic) error {
	m := &s.model
	if debug {
		fmt.Printf("tactic %+v\n", *t)
	}
	if err := s.system.prepare(t.keepAll); err != nil {
		return err
	}
	m.objectiveUnit = s.scaler.choose(&s.machine, m.p, t, m.unit)
	s.jacobian.scale()
	s.path.tactic = t
	for _, g := range [...]goal{optimum, feasibility, descent} {
		if g == feasibility && s.feasible || g == descent && !s.feasible {
			continue
		}
		if m.pose(g); g == descent && !m.canDescend() {
			continue
		}
		if err := s.follow(t); err != nil || s.accepted != Stalled {
			return err
		}
	}
	return nil
}

var nearGap = tune("NEAR", 1e-7)

// follow follows the central path of the model until its goal is reached or the progress ends.
func (s *Solver) follow(t *tactic) error {
	p := &s.path
	p.resize(&s.evaluator, &s.system)
	if err := p.start(); err != nil {
		return err
	}
	p.measure()
	w := newWatch(p, t)
	if len(p.sides) == 0 {
		s.polisher.guess(p)
		if done, err := s.polish(); done || err != nil {
			return err
		}
		p.measure()
	}
	for w.progressing(p) {
		if err := s.report(); err != nil {
			s.offerIterate()
			return err
		}
		if err := s.system.factor(t.regularisation); err != nil {
			s.offerIterate()
			return err
		}
		p.predict()
		s.polisher.guess(p)
		p.correct()
		p.advance()
		p.measure()
		if debug {
			fmt.Printf("goal %d f %.10e mu %.1e rp %.1e rd %.1e |y| %.1e |z| %.1e steps %.3f %.3f dist %.1e krylov %d factors %d\n", p.goal, s.evaluator.objective.value*p.objectiveUnit, p.mu(), p.state.primal, p.state.dual, p.state.largestY, p.state.largestDual, p.best.primalStep, p.best.dualStep, p.distance(), stats.krylov, stats.factors)
		}
		if w.ripe(p) {
			if done, err := s.polish(); done || err != nil {
				return err
			}
			p.measure()
		}
		if (p.distance() < 3e-9 || p.goal == feasibility && s.meetsRows(&p.point)) && s.offerFlushed(&p.point) {
			return nil
		}
	}
	s.offerIterate()
	return s.machine.Context.Err()
}

func (s *Solver) report() error {
	p := &s.path
	progress := Progress{Objective: math.NaN(), DualBound: math.Inf(-1), Passes: s.evaluator.passes}
	s.evaluator.passes = 0
	if p.goal == optimum {
		progress.Objective = s.evaluator.objective.value * p.objectiveUnit
		progress.DualBound = progress.Objective - p.state.gap*p.objectiveUnit
	}
	for j := p.n; j < len(p.x); j++ {
		g := p.x[j] + p.softness*p.lambda[j-p.n]
		progress.Violation = larger(progress.Violation, math.Abs(g-clamp(g, p.lower[j], p.upper[j]))*p.unit[j])
	}
	if !s.referee.Proceed(progress) {
		return errStopped
	}
	return nil
}

var maxRounds = int(tune("ROUNDS", 4))

var smallRes = tune("SMALLRES", 1e-12)

// polish tries to end the path from where it is, and reports whether the goal is reached.
func (s *Solver) polish() (bool, error) {
	p := &s.polisher
	p.begin()
	allowed := math.MaxInt
	for range maxRounds {
		changes, done, err := s.settle()
		if done || err != nil || changes == 0 || changes > allowed {
			return done, err
		}
		allowed = changes - 1
		p.snap()
	}
	return false, nil
}

// settle solves the equations of the polisher's guess. If the guess turns out
// right it offers the solution, and if wrong it returns the number of changes.
func (s *Solver) settle() (changes int, done bool, err error) {
	p := &s.polisher
	residual := p.measure()
	for k := range maxNewton {
		if err := p.step(); err != nil {
			return 0, false, err
		}
		last := residual
		residual = p.measure()
		if debug {
			fmt.Printf("      newton %d res %.2e -> %.2e krylov %d\n", k, last, residual, stats.krylov)
		}
		stuck := k == maxNewton-1 || k > 0 && !(residual < last/2)
		if residual <= smallRes || stuck && residual <= 1e-9 {
			changes = p.revise()
			if debug {
				fmt.Printf("   changes %d\n", changes)
			}
			if changes > 0 {
				return changes, false, nil
			}
			if s.offerFlushed(&p.at) {
				return 0, true, nil
			}
		}
		if stuck {
			break
		}
	}
	return 0, false, nil
}

// offerFlushed offers a point without the entries that look like noise, and then with them.
func (s *Solver) offerFlushed(at *point) bool {
	last := -1
	for _, small := range [...]float64{1e-14, 0, 1e-11} {
		flushed := s.export(at, small)
		if flushed != last && s.offer(at) {
			return true
		}
		if flushed == 0 || last < 0 {
			last = flushed
		}
	}
	return false
}

// export converts a point for the referee, and returns the number of entries that it flushed to zero.
func (s *Solver) export(at *point, small float64) int {
	m, state := &s.model, &s.path.state
	smallY, smallLambda := small*max(1, state.largestY), small*max(1, state.largestDual)
	if m.goal == feasibility {
		smallLambda = small * state.largestDual
	}
	return m.export(s.y, s.lambda, at, smallY, smallLambda)
}

func (s *Solver) offerIterate() {
	s.path.measure()
	s.export(&s.path.point, 0)
	s.offer(&s.path.point)
}

// offer shows a point to the referee, and reports whether it reaches the goal.
func (s *Solver) offer(at *point) bool {
	switch s.model.goal {
	case optimum:
		s.offerPoint(at)
	case feasibility:
		s.proof = append(s.proof[:0], s.lambda...)
		clear(s.lambda)
		if s.meetsRows(at) && s.offerPoint(at) {
			return true
		}
		if s.referee.Proof(s.proof) {
			s.accepted = Infeasible
			s.thinProof()
		}
	case descent:
		if s.referee.Ray(s.y) {
			s.accepted = Unbounded
		}
	}
	return s.accepted != Stalled
}

// offerPoint reports whether the point is feasible.
func (s *Solver) offerPoint(at *point) bool {
	feasible, optimal := s.referee.Point(s.y, s.lambda)
	if feasible && !optimal && s.model.goal == optimum && s.evaluator.objective.size < 1e-20 {
		// Where the objective is flat no multiplier is needed, and noise in one has nothing to be small beside.
		clear(s.lambda)
		_, optimal = s.referee.Point(s.y, s.lambda)
	}
	if s.feasible = s.feasible || feasible && s.meetsRows(at); optimal {
		s.accepted = Optimal
	}
	return feasible
}

// meetsRows reports whether the point that was evaluated last is feasible beside
// the data. A relative test is not enough here: far out along a ray, any violation
// is small beside the terms of its row.
func (s *Solver) meetsRows(at *point) bool {
	const slight = 1e-9
	m := &s.model
	for i, sigma := range m.sigma {
		j := m.n + i
		g := at.x[j] + m.softness*at.lambda[i]
		if !(math.Abs(g-clamp(g, m.lower[j], m.upper[j]))+epsilon*s.evaluator.size[j] <= slight*(1+math.Abs(sigma))) {
			return false
		}
	}
	for j, x := range at.x[:m.n] {
		if math.Abs(x-clamp(x, m.lower[j], m.upper[j])) > slight {
			return false
		}
	}
	return true
}

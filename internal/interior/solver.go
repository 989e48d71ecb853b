package interior

import (
	"errors"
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

	y, lambda, proof []float64 // what is offered to the referee
	order            []int     // workspace for thinProof

	iterations int
	feasible   bool    // whether a feasible point has been seen
	accepted   Outcome // Stalled until the referee accepts an answer
}

// effort is the number of iterations after which no other tactic is begun. With
// the three paths of the last, a solve stays below the engine's default limit.
const effort = 450

var errStopped = errors.New("stopped by the referee")

// Solve works on p until the referee accepts an answer. An error means that the
// workspace would not fit in memory.
func (s *Solver) Solve(machine Machine, p *Problem, referee Referee) (Outcome, error) {
	s.machine, s.referee = machine, referee
	defer func() { s.machine, s.referee = Machine{}, nil }()
	err := s.resize(p)
	for i := 0; i < len(tactics) && err == nil && s.accepted == Stalled && s.iterations < effort; i++ {
		err = s.try(&tactics[i])
	}
	switch {
	case err == nil || s.accepted != Stalled:
		return s.accepted, nil
	case errors.Is(err, errStopped) || errors.Is(err, machine.Context.Err()):
		return Stopped, nil
	default:
		return Stalled, err
	}
}

// Passes returns how often the current or last solve has evaluated the problem.
func (s *Solver) Passes() int { return s.evaluator.passes }

func (s *Solver) resize(p *Problem) error {
	s.iterations, s.feasible, s.accepted = 0, false, Stalled
	s.y, s.lambda = grow.To(s.y, p.Variables), grow.To(s.lambda, len(p.Rows))
	s.model.resize(p)
	if err := s.jacobian.resize(&s.machine, &s.model); err != nil {
		return err
	}
	s.evaluator.resize(&s.jacobian)
	s.system.resize(&s.jacobian)
	return s.machine.Context.Err()
}

// try looks for the optimum, and failing that for the reason why there is none.
func (s *Solver) try(t *tactic) error {
	m := &s.model
	if err := s.system.prepare(t.keepAll); err != nil {
		return err
	}
	m.objectiveUnit = s.scaler.choose(&s.machine, m.p, t, m.unit)
	s.jacobian.scale()
	for _, g := range [...]goal{optimum, feasibility, descent} {
		if err := s.machine.Context.Err(); err != nil || s.accepted != Stalled {
			return err
		}
		if g == feasibility && s.feasible || g == descent && !s.feasible {
			continue
		}
		if m.pose(g, t.softness); g == descent && !m.canDescend() {
			continue
		}
		if err := s.path.start(&s.evaluator, &s.system, t); err != nil {
			return err
		}
		if reached, err := s.follow(); !reached {
			if s.offerIterate(); err != nil {
				return err
			}
		}
	}
	return s.machine.Context.Err()
}

// follow follows the central path until its goal is reached or the progress ends.
func (s *Solver) follow() (reached bool, err error) {
	p := &s.path
	w := newWatch(p)
	guessed := len(p.sides) == 0 // with no sides there is nothing to guess
	if guessed {
		s.polisher.guess(p)
	}
	for {
		if guessed && w.ripe() {
			if reached, err := s.polish(); reached || err != nil {
				return reached, err
			}
			p.measure()
		}
		if s.mayPass() && s.offerFlushed(&p.point) && !w.overtime() {
			return true, nil
		}
		if !w.progressing() {
			return false, nil
		}
		if err := s.system.factor(p.tactic.regularisation, p.x); err != nil {
			return false, err
		}
		p.predict()
		if guessed = w.near(); guessed {
			s.polisher.guess(p)
		}
		p.correct(w.cramped())
		if err := s.machine.Context.Err(); err != nil {
			return false, err
		}
		p.advance()
		if err := s.report(); err != nil {
			return false, err
		}
	}
}

// report tells the referee of an iteration.
func (s *Solver) report() error {
	p, e := &s.path, &s.evaluator
	progress := Progress{Estimated: p.goal == optimum}
	s.iterations++
	if progress.Estimated {
		progress.Objective = e.objective.value*p.objectiveUnit + p.p.Offset
		progress.DualBound = progress.Objective - p.state.gap*p.objectiveUnit
		for j := p.n; j < len(p.x); j++ {
			progress.Violation = larger(progress.Violation, math.Abs(p.outside(j, p.x[j]))*p.unit[j])
		}
	}
	if !s.referee.Proceed(progress) {
		return errStopped
	}
	return s.machine.Context.Err()
}

const (
	// maxGuesses bounds the work on a polish. A guess that needs more revisions
	// is better replaced by one from further along the path.
	maxGuesses = 4

	// maxNewton steps are enough where Newton's method converges quadratically.
	maxNewton = 5

	// The equations of a guess count as solved at the first of these relative
	// residuals, or at the second if Newton's method gets no further.
	solved, nearlySolved = 1e-12, 1e-9
)

// polish tries to end the path from where it is.
func (s *Solver) polish() (reached bool, err error) {
	s.polisher.begin()
	last := math.MaxInt
	for range maxGuesses {
		changes, reached, err := s.settle()
		if changes == 0 || changes >= last {
			return reached, err
		}
		last = changes
	}
	return false, nil
}

// settle solves the equations of the polisher's guess. If the guess turns out
// right it offers the solution, and if wrong it revises it and returns the number of changes.
func (s *Solver) settle() (changes int, reached bool, err error) {
	p := &s.polisher
	p.snap()
	residual := p.measure()
	for k, stuck := 1, false; !stuck; k++ {
		if err := p.step(k == 1); err != nil {
			return 0, false, err
		}
		last := residual
		residual = p.measure()
		stuck = k == maxNewton || k > 1 && !(residual < last/2)
		if residual <= solved || stuck && residual <= nearlySolved {
			if changes = p.revise(); changes > 0 {
				return changes, false, nil
			}
			if s.offerFlushed(&p.at) {
				return 0, true, nil
			}
		}
	}
	return 0, false, nil
}

package engine

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/broadcast"
	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

// A smoothing builds the problem that a proximal round solves, and compares
// its solution with the problem itself.
type smoothing struct {
	r      *run
	data   *denseProblem
	smooth denseProblem // data, with the added terms
	chunks chunking

	softness    float64
	price, size []float64 // for each row: its multiplier's scale, and the size of its terms
	stiffness   []float64 // for each variable: its price over its range
	delta       []float64 // of smooth
	alpha       []float64
	y           []float64 // the solution of smooth
	lambda      []float64 // and its multipliers

	task task        // of the sweep under way
	sums []roundSums // for each chunk
}

// A task is what a sweep over the variables does.
type task int

const (
	weighAndAddTerms task = iota
	addTerms
	compare
	recentre
)

// roundSums compare the solution of a round with the problem itself.
type roundSums struct {
	objective kernels.Sum
	descent   float64 // bounds how far the true Lagrangian can fall from there
	moved     float64 // the same, if no variable goes further than its own magnitude
}

// bind prepares to smooth data, of which pt is a point.
func (s *smoothing) bind(r *run, data *denseProblem, units *survey, pt *point) {
	s.r, s.data, s.price = r, data, units.scale
	s.chunks = newChunking(data.n, 2*fusedBlock)
	s.sums = grow.To(s.sums, s.chunks.count)
	s.size = grow.To(s.size, len(data.rows))
	for i := range s.size {
		if s.size[i] = math.Abs(data.rows[i].sigma); s.size[i] == 0 {
			s.size[i] = pt.rows[i].Size
		}
	}
	for _, v := range [...]*[]float64{&s.stiffness, &s.delta, &s.alpha, &s.y} {
		*v = grow.To(*v, data.n)
	}
	s.smooth = *data
	s.smooth.objective = kernels.Terms{Quadratic: s.delta, Linear: s.alpha}
}

func (s *smoothing) unbind() {
	s.data, s.smooth = nil, denseProblem{}
}

// sweep does a task for all variables, unless it is cancelled.
func (s *smoothing) sweep(task task) error {
	s.task = task
	s.r.team.Run(s, s.chunks.count)
	s.r.res.Passes++
	return s.r.ctx.Err()
}

// recentre compares the solution of a round, whose multipliers are lambda, with
// the problem itself, and makes it the centre.
func (s *smoothing) recentre(lambda []float64) (total roundSums, err error) {
	s.lambda = lambda
	if err := s.sweep(compare); err != nil {
		return total, err
	}
	for _, chunk := range s.sums {
		addSum(&total.objective, chunk.objective)
		total.descent += chunk.descent
		total.moved += chunk.moved
	}
	s.task = recentre // not a sweep: the result must be whole, cancelled or not
	s.r.team.Run(s, s.chunks.count)
	return total, nil
}

// Do does the task for one chunk. It implements team.Job.
func (s *smoothing) Do(_, chunk int) {
	from, to := s.chunks.span(chunk)
	switch {
	case s.task == recentre:
		copy(s.r.res.Y[from:to], s.y[from:to])
	case s.r.ctx.Err() != nil:
	case s.task == compare:
		s.sums[chunk] = s.compare(from, to)
	case s.task == weighAndAddTerms:
		s.weigh(from, to)
		fallthrough
	default:
		s.addTerms(from, to)
	}
}

// weigh sets the stiffness of the variables from ≤ j < to. A variable's range is
// its box, or the least in which it could fill a row by itself.
func (s *smoothing) weigh(from, to int) {
	data := s.data
	for j := from; j < to; j++ {
		price := math.Abs(data.objective.Linear[j])
		width := broadcast.At(data.upper, j, 0) - broadcast.At(data.lower, j, 0)
		for i, size := range s.size {
			row := &data.rows[i]
			theta, beta := math.Abs(broadcast.At(row.Quadratic, j, 0)), math.Abs(broadcast.At(row.Linear, j, 0))
			price += s.price[i] * beta
			if !((theta*width+beta)*width <= size) && size > 0 {
				width = min(width, 2*size/(beta+math.Sqrt(beta*beta+4*theta*size)))
			}
		}
		if s.stiffness[j] = price / width; !usable(s.stiffness[j]) {
			s.stiffness[j] = 1
		}
	}
}

// addTerms sets the smooth objective of the variables from ≤ j < to. Those with
// enough curvature of their own stay as they are.
func (s *smoothing) addTerms(from, to int) {
	own := termsWindow(&s.data.objective, from, to)
	delta, alpha := s.delta[from:to], s.alpha[from:to]
	centre, stiffness, softness := s.r.res.Y[from:to], s.stiffness[from:to], s.softness
	for j := range delta {
		ownDelta := broadcast.At(own.Quadratic, j, 0)
		d := max(ownDelta, softness*stiffness[j])
		delta[j], alpha[j] = d, own.Linear[j]-2*(d-ownDelta)*centre[j]
	}
}

// compare returns the sums of the variables from ≤ j < to after a round.
func (s *smoothing) compare(from, to int) roundSums {
	own := termsWindow(&s.data.objective, from, to)
	lower, upper := window(s.data.lower, from, to), window(s.data.upper, from, to)
	delta, centre, solution := s.delta[from:to], s.r.res.Y[from:to], s.y[from:to]
	var descent, moved, lost float64
	for j, y := range solution {
		rho := delta[j] - broadcast.At(own.Quadratic, j, 0)
		l, u := broadcast.At(lower, j, 0), broadcast.At(upper, j, 0)
		reach := math.Abs(y)
		if l < y && y < u && rho*centre[j] != 0 && (finite(u-l) || s.curvature(from+j) == 0) {
			reach = u - l
		}
		lost += rho * (math.Abs(y) + math.Abs(centre[j])) * reach
		// y minimises the smooth Lagrangian, so the true one falls at this rate at most.
		pull := 2 * rho * (y - centre[j])
		if pull == 0 {
			continue
		}
		room := l - y
		if pull > 0 {
			room = u - y
		}
		if !finite(room) {
			room = pull / (2 * s.curvature(from+j))
		}
		descent += pull * room
		moved += math.Abs(pull) * min(math.Abs(room), max(math.Abs(y), math.Abs(centre[j])))
	}
	// A large added term rounds α's last digits away, and with them a pull, which
	// could take a variable that is off its bounds across its box.
	descent += 8 * epsilon * lost
	return roundSums{s.r.kernels.Measure(nil, own, solution, zeros), descent, moved}
}

// curvature returns the quadratic coefficient of variable j in the true Lagrangian.
func (s *smoothing) curvature(j int) float64 {
	d := broadcast.At(s.data.objective.Quadratic, j, 0)
	for i, lambda := range s.lambda {
		d += lambda * broadcast.At(s.data.rows[i].Quadratic, j, 0)
	}
	return math.Abs(d)
}

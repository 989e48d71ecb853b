package engine_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
	"github.com/sqpqc/sqpqc/kernels"
)

// requireFault fails unless Validate and a solve both blame the given place.
func requireFault(t *testing.T, p *engine.Problem, opts engine.Options, field string, row, index int) {
	t.Helper()
	res := &engine.Result{Status: engine.Optimal}
	for _, err := range []error{p.Validate(), engine.NewSolver(opts).Solve(t.Context(), p, res)} {
		fault, ok := errors.AsType[*engine.ProblemError](err)
		if !ok || fault.Field != field || fault.Row != row || fault.Index != index {
			t.Fatalf("%v on %q: error %v, want one at %s, row %d, index %d", opts.Method, opts.Kernel, err, field, row, index)
		}
	}
	if res.Status != engine.Unsolved {
		t.Fatalf("status %v after bad input", res.Status)
	}
}

// withEachBadEntry spoils each full-length vector of p in turn, at its ends, in
// its middle and around the edges of blocks.
func withEachBadEntry(p *engine.Problem, visit func(field string, row, index int)) {
	nan, inf, n := math.NaN(), math.Inf(1), len(p.Alpha)
	spoil := func(field string, row int, v []float64, values ...float64) {
		for _, j := range []int{0, 1023, 2048, n / 2, n - 9, n - 1} {
			if j >= len(v) {
				continue
			}
			old := v[j]
			for _, v[j] = range values {
				visit(field, row, j)
			}
			v[j] = old
		}
	}
	spoil("Delta", -1, p.Delta, nan, inf, -1e-300)
	spoil("Alpha", -1, p.Alpha, nan, inf, -inf)
	spoil("Lower", -1, p.Lower, nan, inf)
	spoil("Upper", -1, p.Upper, nan, -inf)
	if len(p.Upper) > 0 {
		spoil("Lower", -1, p.Lower, 1e9)
	}
	for i, c := range p.Constraints {
		concave := map[engine.Sense][]float64{engine.LessEqual: {-1e-300}, engine.GreaterEqual: {1e-300}}[c.Sense]
		if concave == nil {
			concave = []float64{-1e-300, 1e-300}
		}
		spoil("Theta", i, c.Theta, append(concave, nan, inf, -inf)...)
		spoil("Beta", i, c.Beta, nan, inf, -inf)
	}
}

func TestBadEntriesAreFoundAnywhere(t *testing.T) {
	const n = 4099
	senses := instance.Paper(n, 4, 1)
	for i, sense := range []engine.Sense{engine.GreaterEqual, engine.Equal, engine.Range} {
		senses.Constraints[i].Sense, senses.Constraints[i].Theta = sense, make([]float64, n)
	}
	twoSenses := *senses
	twoSenses.Constraints = senses.Constraints[:2]
	options := []engine.Options{{Method: engine.Cyclic}, {Method: engine.Interior}}
	for _, kernel := range kernels.Available() {
		options = append(options, engine.Options{Kernel: kernel})
	}
	for _, p := range []*engine.Problem{instance.Paper(n, 2, 1), senses, &twoSenses, instance.Simplex(n, 1), instance.Dispatch(n, 1)} {
		withEachBadEntry(p, func(field string, row, index int) {
			for _, opts := range options {
				requireFault(t, p, opts, field, row, index)
			}
		})
	}
}

func TestBadShapes(t *testing.T) {
	two := []float64{1, 1}
	for _, c := range []struct {
		field      string
		row, index int
		spoil      func(*engine.Problem, *engine.Constraint)
	}{
		{"Alpha", -1, -1, func(p *engine.Problem, _ *engine.Constraint) { p.Alpha = nil }},
		{"Delta", -1, -1, func(p *engine.Problem, _ *engine.Constraint) { p.Delta = two }},
		{"Lower", -1, -1, func(p *engine.Problem, _ *engine.Constraint) { p.Lower = two }},
		{"Upper", -1, -1, func(p *engine.Problem, _ *engine.Constraint) { p.Upper = two }},
		{"Offset", -1, -1, func(p *engine.Problem, _ *engine.Constraint) { p.Offset = math.Inf(1) }},
		{"Theta", 1, -1, func(_ *engine.Problem, c *engine.Constraint) { c.Theta = two }},
		{"Beta", 1, -1, func(_ *engine.Problem, c *engine.Constraint) { c.Beta = two }},
		{"Sigma", 1, -1, func(_ *engine.Problem, c *engine.Constraint) { c.Sigma = math.NaN() }},
		{"Sense", 1, -1, func(_ *engine.Problem, c *engine.Constraint) { c.Sense = 4 }},
		{"Width", 1, -1, func(_ *engine.Problem, c *engine.Constraint) { c.Sense, c.Width = engine.Range, -1 }},
		{"Index", 1, 2, func(_ *engine.Problem, c *engine.Constraint) { c.Index = []int32{0, 1, 3} }},
		{"Index", 1, 0, func(_ *engine.Problem, c *engine.Constraint) { c.Index = []int32{-1, 1, 2} }},
		{"Index", 1, 2, func(_ *engine.Problem, c *engine.Constraint) { c.Index = []int32{1, 0, 1} }},
		{"Beta", 1, 1, func(_ *engine.Problem, c *engine.Constraint) { c.Index, c.Beta[1] = []int32{1, 2, 0}, math.NaN() }},
	} {
		p := instance.Paper(3, 2, 1)
		c.spoil(p, &p.Constraints[1])
		requireFault(t, p, engine.Options{}, c.field, c.row, c.index)
	}
	requireFault(t, nil, engine.Options{}, "Problem", -1, -1)
}

func TestProblemErrorText(t *testing.T) {
	p := instance.Paper(3, 2, 1)
	p.Constraints[1].Theta[2] = -0.5
	const want = "Constraints[1].Theta[2]: -0.5 is negative, so this <= row is not convex"
	if res, err := engine.Solve(t.Context(), p, engine.Options{}); res != nil || err == nil || err.Error() != want {
		t.Errorf("result %v and error %q, want %q", res, err, want)
	}
}

func TestBadOptionsAndStarts(t *testing.T) {
	p := instance.Paper(3, 2, 1)
	for want, c := range map[string]struct {
		opts   engine.Options
		lambda []float64
	}{
		"Method":        {opts: engine.Options{Method: 9}},
		"Tolerance is":  {opts: engine.Options{Tolerance: math.NaN()}},
		"AbsTolerance":  {opts: engine.Options{AbsTolerance: -1}},
		"MaxIterations": {opts: engine.Options{MaxIterations: -1}},
		"Threads":       {opts: engine.Options{Threads: -1}},
		`"mmx"`:         {opts: engine.Options{Kernel: "mmx"}},
		"length 1":      {lambda: []float64{1}},
		"lambda[1]":     {lambda: []float64{1, math.Inf(1)}},
	} {
		err := engine.NewSolver(c.opts).SolveFrom(t.Context(), p, c.lambda, new(engine.Result))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if err := new(engine.Solver).Solve(t.Context(), p, nil); err == nil {
		t.Error("a nil result was accepted")
	}
}

package engine_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

func TestSolveBatch(t *testing.T) {
	withProcessors(t, 3)
	problems := make([]*engine.Problem, 40)
	for i := range problems {
		problems[i] = instance.Paper(50+i, i%4, uint64(i))
	}
	solver, results := new(engine.Solver), make([]engine.Result, len(problems))
	if err := solver.SolveBatch(t.Context(), problems, results); err != nil {
		t.Fatal(err)
	}

	problems[7].Alpha[3], problems[9] = math.NaN(), nil
	err := solver.SolveBatch(t.Context(), problems, results)
	if _, ok := errors.AsType[*engine.ProblemError](err); !ok ||
		!strings.Contains(err.Error(), "problem 7: Alpha[3]") || !strings.Contains(err.Error(), "problem 9:") {
		t.Errorf("error %v", err)
	}
	for i, p := range problems {
		if i == 7 || i == 9 {
			if results[i].Status != engine.Unsolved {
				t.Errorf("bad problem %d has status %v", i, results[i].Status)
			}
		} else if want := solveWith(t, p, engine.Options{}); want.Objective != results[i].Objective || !closeTo(want.Y, results[i].Y, 0) {
			t.Errorf("problem %d has another answer in a batch", i)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := solver.SolveBatch(ctx, problems, results); !errors.Is(err, context.Canceled) || results[0].Status != engine.Interrupted {
		t.Errorf("cancelled: error %v and status %v", err, results[0].Status)
	}
	if err := engine.NewSolver(engine.Options{Threads: -1}).SolveBatch(t.Context(), problems, results); err == nil || results[0].Status != engine.Unsolved {
		t.Errorf("bad options: error %v and status %v", err, results[0].Status)
	}
	if err := solver.SolveBatch(t.Context(), problems, results[1:]); err == nil {
		t.Error("too few results were accepted")
	}
}

package engine_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

var (
	knownCount = flag.Int("known.count", 1000, "the number of random problems in TestKnownAnswers")
	knownFirst = flag.Uint64("known.first", 0, "the seed of the first")
	knownSize  = flag.Int("known.size", 300, "the most variables in one")
)

// A knownCase is a random problem that its seed and the largest size determine.
type knownCase struct {
	instance.Solved
	traits instance.Traits
	seed   uint64
}

func (c knownCase) String() string {
	return fmt.Sprintf("seed %d, n=%d m=%d, %v", c.seed, len(c.Problem.Alpha), len(c.Problem.Constraints), c.traits)
}

// drawKnown takes each trait in turn, and adds up to five at random.
func drawKnown(seed uint64, size int) knownCase {
	r := rand.New(rand.NewPCG(seed, 1))
	traits := instance.Traits(1) << (seed % instance.TraitCount)
	for range r.IntN(6) {
		traits |= 1 << r.IntN(instance.TraitCount)
	}
	for _, common := range []instance.Traits{instance.MixedSenses, instance.LinearRows, instance.OpenBounds} {
		if r.IntN(4) == 0 {
			traits |= common
		}
	}
	n := int(math.Pow(float64(size)+1, r.Float64()))
	return knownCase{instance.Known(traits, n, seed), traits, seed}
}

func TestKnownAnswers(t *testing.T) {
	for _, method := range []engine.Method{engine.Auto, engine.Interior} {
		t.Run(method.String(), func(t *testing.T) {
			solver, res := engine.NewSolver(engine.Options{Method: method}), new(engine.Result)
			iterations, most := 0, 0
			for k := range uint64(*knownCount) {
				c := drawKnown(*knownFirst+k, *knownSize)
				if err := solver.Solve(t.Context(), c.Problem, res); err != nil {
					t.Fatalf("%v: %v", c, err)
				}
				if err := judgeAnswer(c.Solved, res); err != nil {
					t.Errorf("%v: %v after %d iterations: %v", c, res.Method, res.Iterations, err)
				}
				iterations += res.Iterations
				most += res.Iterations / 50
			}
			t.Logf("%.2f iterations a problem, %d slow", float64(iterations)/float64(*knownCount), most)
		})
	}
}

// Package instance generates problems for examples, tests and benchmarks.
// The same arguments always give the same problem.
package instance

import (
	"math/rand/v2"

	"github.com/sqpqc/sqpqc/engine"
)

// Paper returns a random problem with n variables and m quadratic rows from
// the generator of Li, Wu, Lu, Deng and Fang. Every vector has full length.
func Paper(n, m int, seed uint64) *engine.Problem {
	r := newRandom(seed)
	p := &engine.Problem{
		Delta:       r.uniform(n, 0, 1),
		Alpha:       r.uniform(n, -5, -2),
		Lower:       filled(n, -1),
		Upper:       filled(n, 1),
		Constraints: make([]engine.Constraint, m),
	}
	inside := r.uniform(n, -1, 1)
	for i := range p.Constraints {
		c := engine.Constraint{Theta: r.uniform(n, 0, 2), Beta: r.uniform(n, 0, 5)}
		c.Sigma = -r.Float64()
		for j, y := range inside {
			// The conversions keep the compiler from fusing, which it does on some processors only.
			c.Sigma -= float64((float64(c.Theta[j]*y) + c.Beta[j]) * y)
		}
		p.Constraints[i] = c
	}
	return p
}

// random is a seeded source of vectors.
type random struct{ *rand.Rand }

func newRandom(seed uint64) random {
	return random{rand.New(rand.NewPCG(seed, 0))}
}

// uniform returns n values drawn evenly from (lo, hi].
func (r random) uniform(n int, lo, hi float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = hi - float64((hi-lo)*r.Float64())
	}
	return v
}

func filled(n int, x float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = x
	}
	return v
}

// Package roof measures the limits of the machine: how fast it can read arrays
// and how fast it can multiply and add. It shares no code with the solver.
package roof

import (
	"fmt"
	"math"
)

// xorStep is the number of elements that an xor loop takes from one array
// before it moves to the next: four cache lines.
const xorStep = 32

// loops are the measuring loops of one instruction set.
type loops struct {
	// xor returns the exclusive or of the bits of a[from:to] for each a in
	// arrays, which it reads side by side. There is at least one array, and
	// to-from is a positive multiple of xorStep.
	xor func(arrays [][]float64, from, to int) uint64

	// fma does rounds ≥ 1 multiply-adds on each of fmaWidth independent sums.
	// Given zeros, it leaves the number of rounds in each.
	fma      func(sums *[maxFMAWidth]float64, rounds int)
	fmaWidth int
}

// maxFMAWidth is the largest fmaWidth: twelve vectors of eight.
const maxFMAWidth = 96

// loopsFor returns the loops in the instruction set of the named kernel, which
// the processor must be able to run.
func loopsFor(kernel string) (loops, error) {
	if kernel == "generic" {
		return loops{xorGeneric, fmaGeneric, 8}, nil
	}
	if l, ok := assemblyLoops[kernel]; ok {
		return l, nil
	}
	return loops{}, fmt.Errorf("no measuring loops for the kernel %q", kernel)
}

func xorGeneric(arrays [][]float64, from, to int) uint64 {
	var x0, x1, x2, x3 uint64
	for j := from; j < to; j += xorStep {
		for _, a := range arrays {
			for v := a[j : j+xorStep]; len(v) >= 8; v = v[8:] {
				x0 ^= math.Float64bits(v[0]) ^ math.Float64bits(v[4])
				x1 ^= math.Float64bits(v[1]) ^ math.Float64bits(v[5])
				x2 ^= math.Float64bits(v[2]) ^ math.Float64bits(v[6])
				x3 ^= math.Float64bits(v[3]) ^ math.Float64bits(v[7])
			}
		}
	}
	return x0 ^ x1 ^ x2 ^ x3
}

// one is a variable so that the compiler cannot drop the products of fmaGeneric.
var one = 1.0

func fmaGeneric(sums *[maxFMAWidth]float64, rounds int) {
	s0, s1, s2, s3, s4, s5, s6, s7 := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
	x := one
	for range rounds {
		s0, s1, s2, s3 = s0*x+x, s1*x+x, s2*x+x, s3*x+x
		s4, s5, s6, s7 = s4*x+x, s5*x+x, s6*x+x, s7*x+x
	}
	copy(sums[:], []float64{s0, s1, s2, s3, s4, s5, s6, s7})
}

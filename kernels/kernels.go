// Package kernels holds the loops over all variables that the engine spends
// its time in, in plain Go and in assembly for AVX2, AVX-512 and NEON.
//
// Most programs need only [Available], to learn the names that the engine's
// Kernel option takes. The rest is low level: like a BLAS, it panics on
// operands of the wrong shape, and it does not look at their values.
//
// An input vector has one entry for each variable, or length 1: that stands for
// the same value everywhere, and costs no memory traffic.
//
// Go cannot preempt assembly, so a caller should hand over a few thousand
// variables at a time. The sets agree with each other to rounding, and each
// gives the same bits for the same operands every time. The build tag purego
// leaves the assembly out.
package kernels

import (
	"fmt"
	"slices"
	"strings"
)

// A Set is one implementation of all the loops. It is safe for concurrent use.
type Set struct {
	name string

	// The loops below take a multiple of lanes variables, a power of two, and
	// at least that many. The generic loops finish what is left.
	lanes int

	evaluate  [FusedRows]func(dst *Sums, y []float64, l *Lagrangian, from, to int)
	addScaled func(dst, x []float64, c float64, v []float64, from, to int)
	combine   func(dst []float64, constant float64, c []float64, v [][]float64, first, n int)
	minimize  func(y, weight, d, a, lower, upper []float64, from, to int)
	measure   func(slope, q, b, y, weight []float64, from, to int) (value, size float64)
	ordered   func(x, y []float64, from, to int) bool
	products  func(a []float64, lda int, b []float64, ldb, n int) tile

	// addTiles is AddProducts for a c of whole tiles, at least one, and any
	// number of columns in a and b. It saves the call for each tile, and may be nil.
	addTiles func(c, a, b Matrix)
}

// sets lists the sets that this processor can run, the fastest first.
var sets = append(assemblySets(), &generic)

// Available returns the names of the sets that this processor can run, the
// fastest first. The last is always "generic".
func Available() []string {
	names := make([]string, len(sets))
	for i, s := range sets {
		names[i] = s.name
	}
	return names
}

// Select returns the set with the given name, or the fastest if name is empty.
// It is an error to name a set that this processor or build cannot run.
func Select(name string) (*Set, error) {
	for _, s := range sets {
		if name == "" || name == s.name {
			return s, nil
		}
	}
	reason := "is unknown"
	if slices.Contains([]string{"avx512", "avx2", "neon"}, name) {
		reason = "is not supported by this processor or build"
	}
	return nil, fmt.Errorf("kernel %q %s; available: %s", name, reason, strings.Join(Available(), ", "))
}

// Name returns "generic", "avx2", "avx512" or "neon".
func (s *Set) Name() string { return s.name }

// whole returns the largest multiple of the set's lanes that is at most n.
func (s *Set) whole(n int) int { return n &^ (s.lanes - 1) }

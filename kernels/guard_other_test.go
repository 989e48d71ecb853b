//go:build !unix

package kernels

import "testing"

// guardedPage returns plain memory, in which only the sentinels stand guard.
func guardedPage(*testing.T) []float64 { return make([]float64, 512) }

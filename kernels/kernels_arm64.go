//go:build !purego

package kernels

// Go requires NEON of every arm64 processor, so there is nothing to detect.
func assemblySets() []*Set { return []*Set{&neon} }

// The short loops take two registers of two lanes at a time.
var neon = Set{
	name:      "neon",
	lanes:     4,
	evaluate:  [...]func(*Sums, []float64, *Lagrangian, int, int){evaluate1NEON, evaluate2NEON},
	addScaled: addScaledNEON,
	combine:   combineNEON,
	minimize:  minimizeNEON,
	measure:   measureNEON,
	ordered:   orderedNEON,
	products:  productsNEON,
}

func evaluate1NEON(dst *Sums, y []float64, l *Lagrangian, from, to int)
func evaluate2NEON(dst *Sums, y []float64, l *Lagrangian, from, to int)
func addScaledNEON(dst, x []float64, c float64, v []float64, from, to int)
func combineNEON(dst []float64, constant float64, c []float64, v [][]float64, first, n int)
func minimizeNEON(y, weight, d, a, lower, upper []float64, from, to int)
func measureNEON(slope, q, b, y, weight []float64, from, to int) (value, size float64)
func orderedNEON(x, y []float64, from, to int) bool
func productsNEON(a []float64, lda int, b []float64, ldb, n int) tile

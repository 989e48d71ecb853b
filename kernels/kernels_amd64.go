//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

func assemblySets() []*Set {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []*Set{&avx2}
	}
	return []*Set{&avx512, &avx2}
}

var avx2 = Set{
	name:      "avx2",
	lanes:     4,
	evaluate:  [...]func(*Sums, []float64, *Lagrangian, int, int){evaluate1AVX2, evaluate2AVX2},
	addScaled: addScaledAVX2,
	combine:   combineAVX2,
	minimize:  minimizeAVX2,
	measure:   measureAVX2,
	ordered:   orderedAVX2,
	products:  productsAVX2,
	addTiles:  addTilesAVX2,
}

func evaluate1AVX2(dst *Sums, y []float64, l *Lagrangian, from, to int)
func evaluate2AVX2(dst *Sums, y []float64, l *Lagrangian, from, to int)
func addScaledAVX2(dst, x []float64, c float64, v []float64, from, to int)
func combineAVX2(dst []float64, constant float64, c []float64, v [][]float64, first, n int)
func minimizeAVX2(y, weight, d, a, lower, upper []float64, from, to int)
func measureAVX2(slope, q, b, y, weight []float64, from, to int) (value, size float64)
func orderedAVX2(x, y []float64, from, to int) bool
func productsAVX2(a []float64, lda int, b []float64, ldb, n int) tile
func addTilesAVX2(c, a, b Matrix)

var avx512 = Set{
	name:      "avx512",
	lanes:     8,
	evaluate:  [...]func(*Sums, []float64, *Lagrangian, int, int){evaluate1AVX512, evaluate2AVX512},
	addScaled: addScaledAVX512,
	combine:   combineAVX512,
	minimize:  minimizeAVX512,
	measure:   measureAVX512,
	ordered:   orderedAVX512,
	products:  productsAVX512,
	addTiles:  addTilesAVX512,
}

func evaluate1AVX512(dst *Sums, y []float64, l *Lagrangian, from, to int)
func evaluate2AVX512(dst *Sums, y []float64, l *Lagrangian, from, to int)
func addScaledAVX512(dst, x []float64, c float64, v []float64, from, to int)
func combineAVX512(dst []float64, constant float64, c []float64, v [][]float64, first, n int)
func minimizeAVX512(y, weight, d, a, lower, upper []float64, from, to int)
func measureAVX512(slope, q, b, y, weight []float64, from, to int) (value, size float64)
func orderedAVX512(x, y []float64, from, to int) bool
func productsAVX512(a []float64, lda int, b []float64, ldb, n int) tile
func addTilesAVX512(c, a, b Matrix)

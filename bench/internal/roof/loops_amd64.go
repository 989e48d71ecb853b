//go:build !purego

package roof

var assemblyLoops = map[string]loops{
	"avx2":   {xorAVX2, fmaAVX2, 12 * 4},
	"avx512": {xorAVX512, fmaAVX512, 12 * 8},
}

//go:noescape
func xorAVX2(arrays [][]float64, from, to int) uint64

//go:noescape
func xorAVX512(arrays [][]float64, from, to int) uint64

//go:noescape
func fmaAVX2(sums *[maxFMAWidth]float64, rounds int)

//go:noescape
func fmaAVX512(sums *[maxFMAWidth]float64, rounds int)

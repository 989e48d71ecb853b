//go:build !purego

package roof

var assemblyLoops = map[string]loops{"neon": {xorNEON, fmaNEON, 24 * 2}}

//go:noescape
func xorNEON(arrays [][]float64, from, to int) uint64

//go:noescape
func fmaNEON(sums *[maxFMAWidth]float64, rounds int)

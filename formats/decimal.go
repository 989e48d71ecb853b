package formats

import (
	"math"
	"strconv"
)

// parseNumber is parseFloat that also accepts NaN, which a solution may hold,
// and which validation reports with its place if a problem does.
func parseNumber(b []byte) (x float64, ok bool) {
	if _, start := scanSign(b, 0); isWord(b[start:], "nan") {
		return math.NaN(), true
	}
	return parseFloat(b)
}

// appendDecimal appends the shortest digits that read back as x, with an
// exponent where JavaScript would write one, so that counts stay integers.
func appendDecimal(b []byte, x float64) []byte {
	if size := math.Abs(x); size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'g', -1, 64)
}

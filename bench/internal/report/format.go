package report

import (
	"fmt"
	"math"
	"strconv"
)

// None stands in a cell that has no figure.
const None = "–"

// Count formats an integer that is not negative, with commas between thousands.
func Count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}

// Number formats x ≥ 0 with three significant digits, or all of its whole digits.
func Number(x float64) string {
	switch {
	case math.IsNaN(x):
		return None
	case x == 0 || x > math.MaxInt32:
		return fmt.Sprintf("%.3g", x)
	case x >= 99.95:
		return Count(int(math.Round(x)))
	}
	return fmt.Sprintf("%#.3g", x)
}

// Small formats an error or a residual.
func Small(x float64) string {
	switch {
	case math.IsNaN(x):
		return None
	case x == 0:
		return "0"
	}
	return fmt.Sprintf("%.1e", x)
}

// Seconds formats a time.
func Seconds(s float64) string {
	return withUnit(s*1e9, "ns", "µs", "ms", "s")
}

// Bytes formats a size in decimal units.
func Bytes(n float64) string {
	return withUnit(n, "B", "kB", "MB", "GB")
}

// withUnit formats x, given in the first of some units that are a thousand apart.
func withUnit(x float64, units ...string) string {
	if math.IsNaN(x) {
		return None
	}
	for len(units) > 1 && x >= 999.5 {
		x, units = x/1000, units[1:]
	}
	return Number(x) + " " + units[0]
}

// Verdict says whether a target was met.
func Verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

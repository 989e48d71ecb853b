package formats

import "math"

const (
	// Gzip shrinks the text of real models 3 to 30 times, and a run of one
	// character 1000 times. Text may expand without question up to
	// freeExpansion bytes, about a second's work, and beyond that by maxExpansion.
	freeExpansion = 256 << 20
	maxExpansion  = 200

	// NumPy users do store constant arrays, so the arrays of an NPZ file may take
	// freeArrayBytes of memory whatever its size, and beyond that maxExpansion
	// times its size. That is room for 1e8 variables and three constant rows.
	freeArrayBytes = 8 << 30

	// maxJSONNumber is above the 1,077 characters of the longest float64 written out exactly.
	maxJSONNumber = 4096

	// maxStringBytes bounds a name or a key in JSON and NPZ.
	maxStringBytes = 1 << 20

	// maxJSONDepth bounds the nesting of a value that is skipped. What is read nests 4 deep.
	maxJSONDepth = 32

	// maxNPYHeader is the most that version 1 of the format can state. Only
	// arrays of records, which mean nothing here, have longer headers.
	maxNPYHeader = math.MaxUint16
)

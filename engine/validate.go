package engine

import (
	"fmt"
	"math"
	"strings"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A ProblemError says what is wrong with a [Problem], and where.
type ProblemError struct {
	Field    string // the field of Problem or Constraint, such as "Delta"
	Row      int    // the index into Constraints, or -1
	Index    int    // the index into the field, or -1
	Variable int    // the variable that the entry belongs to, or -1
	Reason   string
}

// Error returns the place in Go syntax, followed by the reason.
func (e *ProblemError) Error() string {
	var b strings.Builder
	if e.Row >= 0 {
		fmt.Fprintf(&b, "Constraints[%d].", e.Row)
	}
	b.WriteString(e.Field)
	if e.Index >= 0 {
		fmt.Fprintf(&b, "[%d]", e.Index)
	}
	return b.String() + ": " + e.Reason
}

// Validate returns a [*ProblemError] for the first fault in p, or nil if p is a
// well-formed convex problem. A solve makes the same checks on its way through
// the data, so there is no need to call Validate before it.
func (p *Problem) Validate() error {
	var v validator
	if err := v.shape(p); err != nil {
		return err
	}
	return p.validateValues()
}

// A validator holds the workspace that finds a repeated index.
type validator struct {
	seen []bool // all false between calls
}

// shape checks all that must hold before the vectors can be read safely:
// the lengths, the indices and the scalar fields.
func (v *validator) shape(p *Problem) error {
	if p == nil {
		return fieldError("Problem", -1, "is nil")
	}
	n := len(p.Alpha)
	if n == 0 {
		return fieldError("Alpha", -1, "is empty; it needs one entry for each variable")
	}
	if !finite(p.Offset) {
		return fieldError("Offset", -1, notFinite(p.Offset))
	}
	if err := validateLength("Delta", -1, p.Delta, n); err != nil {
		return err
	}
	if err := validateLength("Lower", -1, p.Lower, n); err != nil {
		return err
	}
	if err := validateLength("Upper", -1, p.Upper, n); err != nil {
		return err
	}
	for i := range p.Constraints {
		if err := v.rowShape(&p.Constraints[i], i, n); err != nil {
			return err
		}
	}
	return nil
}

func (v *validator) rowShape(c *Constraint, row, n int) error {
	switch {
	case c.Sense < LessEqual || c.Sense > Range:
		return fieldError("Sense", row, fmt.Sprintf("unknown sense %d", int(c.Sense)))
	case !finite(c.Sigma):
		return fieldError("Sigma", row, notFinite(c.Sigma))
	case c.Sense == Range && !(finite(c.Width) && c.Width >= 0):
		return fieldError("Width", row, fmt.Sprintf("is %v, want a finite number that is not negative", c.Width))
	}
	if err := validateLength("Theta", row, c.Theta, c.terms(n)); err != nil {
		return err
	}
	if err := validateLength("Beta", row, c.Beta, c.terms(n)); err != nil {
		return err
	}
	return v.indices(c.Index, row, n)
}

// indices checks that a sparse row names only variables that exist, each once.
func (v *validator) indices(index []int32, row, n int) error {
	ascending, last := true, int32(-1)
	for k, j := range index {
		if j < 0 || int(j) >= n {
			return &ProblemError{Field: "Index", Row: row, Index: k, Variable: -1, Reason: fmt.Sprintf("is %d, but the variables are 0 to %d", j, n-1)}
		}
		ascending, last = ascending && j > last, j
	}
	if ascending {
		return nil
	}
	v.seen = grow.To(v.seen, n)
	defer func() {
		for _, j := range index {
			v.seen[j] = false
		}
	}()
	for k, j := range index {
		if v.seen[j] {
			return &ProblemError{Field: "Index", Row: row, Index: k, Variable: int(j), Reason: fmt.Sprintf("repeats variable %d", j)}
		}
		v.seen[j] = true
	}
	return nil
}

func validateLength(field string, row int, v []float64, n int) error {
	if len(v) <= 1 || len(v) == n {
		return nil
	}
	return fieldError(field, row, fmt.Sprintf("has length %d, want %d, 1 or 0", len(v), n))
}

// validateValues checks the entries of every vector. The shape must be valid.
func (p *Problem) validateValues() error {
	inf := math.Inf(1)
	if err := validateEntries("Delta", -1, nil, p.Delta, 0, inf, "is negative, so the objective is not convex"); err != nil {
		return err
	}
	if err := validateEntries("Alpha", -1, nil, p.Alpha, -inf, inf, ""); err != nil {
		return err
	}
	if err := p.validateBounds(); err != nil {
		return err
	}
	for i := range p.Constraints {
		c := &p.Constraints[i]
		if c.terms(len(p.Alpha)) == 0 {
			continue // a vector of length 1 stands for no entry at all
		}
		least, greatest := c.Sense.convexTheta()
		if err := validateEntries("Theta", i, c.Index, c.Theta, least, greatest, nonconvexTheta[c.Sense]); err != nil {
			return err
		}
		if err := validateEntries("Beta", i, c.Index, c.Beta, -inf, inf, ""); err != nil {
			return err
		}
	}
	return nil
}

// convexTheta returns the interval of Theta that keeps a row convex.
func (s Sense) convexTheta() (least, greatest float64) {
	switch s {
	case LessEqual:
		return 0, math.Inf(1)
	case GreaterEqual:
		return math.Inf(-1), 0
	default:
		return 0, 0
	}
}

var nonconvexTheta = [...]string{
	LessEqual:    "is negative, so this <= row is not convex",
	GreaterEqual: "is positive, so this >= row is not convex",
	Equal:        "is not zero, so this equality is not convex",
	Range:        "is not zero, so this range is not convex",
}

// validateEntries checks that every entry of v is finite and lies in
// [least, greatest]. The text outside describes an entry that does not.
func validateEntries(field string, row int, index []int32, v []float64, least, greatest float64, outside string) error {
	least, greatest = max(least, -math.MaxFloat64), min(greatest, math.MaxFloat64)
	for k, x := range v {
		if x >= least && x <= greatest {
			continue
		}
		err := &ProblemError{Field: field, Row: row, Index: k, Variable: k, Reason: notFinite(x)}
		if finite(x) {
			err.Reason = fmt.Sprintf("%v %s", x, outside)
		}
		if k < len(index) {
			err.Variable = int(index[k])
		}
		return err
	}
	return nil
}

func (p *Problem) validateBounds() error {
	for j := range max(len(p.Lower), len(p.Upper)) {
		switch l, u := p.box(j); {
		case !(l <= math.MaxFloat64):
			return &ProblemError{Field: "Lower", Row: -1, Index: j, Variable: j, Reason: fmt.Sprintf("is %v, want a finite number or -Inf", l)}
		case !(u >= -math.MaxFloat64):
			return &ProblemError{Field: "Upper", Row: -1, Index: j, Variable: j, Reason: fmt.Sprintf("is %v, want a finite number or +Inf", u)}
		case l > u:
			reason := fmt.Sprintf("%v is above Upper[%d] = %v", l, min(j, len(p.Upper)-1), u)
			return &ProblemError{Field: "Lower", Row: -1, Index: min(j, len(p.Lower)-1), Variable: j, Reason: reason}
		}
	}
	return nil
}

func fieldError(field string, row int, reason string) error {
	return &ProblemError{Field: field, Row: row, Index: -1, Variable: -1, Reason: reason}
}

func notFinite(x float64) string {
	return fmt.Sprintf("is %v, want a finite number", x)
}

func finite(x float64) bool {
	return math.Abs(x) <= math.MaxFloat64
}

package formats

import (
	"bytes"
	"errors"
	"io"
	"math"
)

// An lpSection is a kind of section of an LP file.
type lpSection int

const (
	lpNone lpSection = iota
	lpMinimize
	lpMaximize
	lpRows
	lpBounds
	lpDiscrete    // an error unless it is empty
	lpUnsupported // likewise
	lpEnd
)

// An lpHeader describes the keyword that opens a section.
type lpHeader struct {
	section lpSection
	holds   string // for a section that must be empty
}

// lpHeaderOf looks up a keyword in lower case.
func lpHeaderOf(keyword []byte) lpHeader {
	switch string(keyword) {
	case "min", "minimize", "minimise", "minimum":
		return lpHeader{section: lpMinimize}
	case "max", "maximize", "maximise", "maximum":
		return lpHeader{section: lpMaximize}
	case "subject to", "such that", "st", "s.t.", "st.", "lazy constraints":
		return lpHeader{section: lpRows}
	case "bound", "bounds":
		return lpHeader{section: lpBounds}
	case "gen", "general", "generals", "int", "integer", "integers":
		return lpHeader{lpDiscrete, "an integer"}
	case "bin", "binary", "binaries":
		return lpHeader{lpDiscrete, "a binary integer"}
	case "semi", "semis", "semi-continuous":
		return lpHeader{lpDiscrete, "semi-continuous"}
	case "sos":
		return lpHeader{lpUnsupported, "special ordered sets (SOS)"}
	case "general constraints", "gencons":
		return lpHeader{lpUnsupported, "general constraints"}
	case "pwlobj":
		return lpHeader{lpUnsupported, "piecewise-linear objectives (PWLObj)"}
	case "user cuts":
		return lpHeader{lpUnsupported, "user cuts"}
	case "end":
		return lpHeader{section: lpEnd}
	}
	return lpHeader{}
}

// lpHeaderAt returns the keyword of one or two words at the start of b, and the
// text after it.
func lpHeaderAt(b []byte) (h lpHeader, after []byte) {
	var buf [len("general constraints")]byte // the longest
	keyword := buf[:0]
	for range 2 {
		word := lpName(b)
		if long := len("semi-continuous"); len(b) >= long && isWord(b[:long], "semi-continuous") {
			word = b[:long]
		}
		if len(word) == 0 || len(keyword)+len(word) > len(buf) {
			break
		}
		for _, c := range word {
			if 'A' <= c && c <= 'Z' {
				c += 'a' - 'A'
			}
			keyword = append(keyword, c)
		}
		b = trimBlanks(b[len(word):])
		if longer := lpHeaderOf(keyword); longer.section != lpNone {
			h, after = longer, b
		}
		keyword = append(keyword, ' ')
	}
	return h, after
}

// An lpReader holds the state of reading an LP file.
type lpReader struct {
	*draft
	lpScanner
	lpHeader
}

// readLP reads a problem in the LP format of CPLEX and Gurobi.
func readLP(in io.Reader) (*Model, error) {
	r := &lpReader{draft: newDraft(), lpScanner: lpScanner{lines: lineReader{r: in, wrap: true}}}
	r.sumRepeats = true
	if err := r.readSections(); err != nil {
		return nil, err
	}
	r.draft.name = r.title
	m, err := r.model()
	if err != nil {
		return nil, err
	}
	foldRangeVariables(m)
	compactRows(&m.Problem)
	return m, nil
}

func (r *lpReader) readSections() error {
	if r.peek() == 0 && r.lines.err == nil {
		return errors.New("the file is empty")
	}
	if err := r.readObjective(); err != nil {
		return err
	}
	for r.section != lpEnd {
		if err := r.readStatement(); err != nil {
			return err
		}
	}
	if r.peek() != 0 {
		return r.unexpected("nothing after End")
	}
	return r.lines.err
}

// atHeader reports whether a section starts here. Names may be keywords too, so
// it is not enough that one does: it must not be used as a name is.
func (r *lpReader) atHeader() bool {
	if !startsLPName(r.peek()) {
		return false
	}
	h, after := lpHeaderAt(r.rest)
	switch {
	case h.section < lpRows:
		return false
	case len(after) == 0 || after[0] == '\\':
		return true
	case h.section == lpRows && r.section < lpRows && !startsComparison(after[0]):
		return true
	case h.section == lpBounds && string(after) == ":":
		return true
	case h.section == lpBounds && r.section != lpBounds && after[0] == '-' && len(after) > 1 && after[1] > ' ':
		return true // Bounds -1 <= x
	}
	return !endsLPName[after[0]] && !isWord(lpName(after), "free")
}

// openSection consumes the keyword that comes next.
func (r *lpReader) openSection() {
	r.lpHeader, r.rest = lpHeaderAt(r.rest)
	r.rest = bytes.TrimPrefix(r.rest, []byte(":"))
}

func (r *lpReader) readObjective() error {
	if h, _ := lpHeaderAt(r.rest); h.section != lpMinimize && h.section != lpMaximize {
		return r.unexpected("Minimize or Maximize")
	}
	r.openSection()
	r.maximize = r.section == lpMaximize
	if !r.atHeader() {
		r.label()
	}
	var err error
	if r.constant, err = r.readExpression(objectiveRow); err != nil {
		return err
	}
	if !r.atHeader() {
		return r.unexpected("a sign, or a section such as Subject To")
	}
	return nil
}

func (r *lpReader) readStatement() error {
	switch {
	case r.peek() == 0:
		return r.unexpected("End")
	case r.atHeader():
		r.openSection()
		return nil
	case r.section == lpRows:
		return r.readRow()
	case r.section == lpBounds:
		return r.readBound()
	case r.section == lpDiscrete:
		return r.errorf(notContinuous, excerpt(lpName(r.rest)), r.holds)
	}
	return r.errorf("%s are not supported", r.holds)
}

// readRow reads "terms <= number" or "number <= terms <= number", with any comparison.
func (r *lpReader) readRow() error {
	i := len(r.rows)
	r.rows = append(r.rows, draftRow{name: string(r.label()), interval: interval{math.Inf(-1), math.Inf(1), r.lines.number}})
	row := &r.rows[i]
	left, err := r.readLeftSide(&row.interval)
	if err != nil {
		return err
	}
	constant, err := r.readExpression(i)
	if err != nil {
		return err
	}
	if err := r.readRightSide(&row.interval, left); err != nil {
		return err
	}
	row.ranged, row.width = left != 0, row.upper-row.lower
	row.lower, row.upper = row.lower-constant, row.upper-constant
	return r.endRow()
}

// readLeftSide reads a number and a comparison, if the row starts with them and
// the line holds a second comparison or a variable. It returns the side it set.
func (r *lpReader) readLeftSide(v *interval) (boundSides, error) {
	r.peek()
	_, n := scanSign(r.rest, 0)
	number := trimBlanks(r.rest[n:])
	if _, n = scanFloat(number, true); n == 0 && isInfinity(lpName(number)) {
		n = len(lpName(number))
	}
	after := trimBlanks(number[n:])
	if n == 0 || len(after) == 0 || !startsComparison(after[0]) {
		return 0, nil
	}
	after, _, _ = bytes.Cut(bytes.TrimLeft(after, "<>=+- \t"), []byte(`\`))
	if _, onlyNumber := parseFloat(trimBlanks(after)); onlyNumber {
		return 0, nil // a row without variables
	}
	return r.readReversed(v)
}

// readReversed reads a number and then a comparison, and returns the sides that they set.
func (r *lpReader) readReversed(v *interval) (boundSides, error) {
	value, err := r.side()
	if err != nil {
		return 0, err
	}
	sides, err := r.comparison()
	if sides != lowerSide|upperSide {
		sides ^= lowerSide | upperSide
	}
	v.set(sides, value, value)
	return sides, err
}

// readRightSide reads a comparison and a number, which must leave alone the
// sides that were set on the left.
func (r *lpReader) readRightSide(v *interval, left boundSides) error {
	sides, err := r.comparison()
	if err != nil {
		return err
	}
	if sides&left != 0 {
		return r.errorf("the two comparisons must both be <= or both be >=")
	}
	value, err := r.side()
	v.set(sides, value, value)
	return err
}

// endRow checks that what follows a right side on its line cannot be more of it.
func (r *lpReader) endRow() error {
	if r.peekInLine() == 0 || r.atHeader() {
		return nil
	}
	if bytes.HasPrefix(r.rest, []byte("->")) {
		return r.errorf("indicator constraints are not supported")
	}
	rest := r.rest
	labelled := startsLPName(rest[0]) && r.label() != nil
	if r.rest = rest; !labelled {
		return r.unexpected("the end of the row: its right side must be one number")
	}
	return nil
}

// readBound reads "x free", or a variable with a comparison on either side or both.
func (r *lpReader) readBound() error {
	var v interval
	var left boundSides
	if !startsLPName(r.peek()) || isInfinity(lpName(r.rest)) {
		var err error
		if left, err = r.readReversed(&v); err != nil {
			return err
		}
	}
	j, err := r.readVariable()
	if err != nil {
		return err
	}
	b := &r.bounds[j]
	b.line = r.lines.number
	b.set(left, v.lower, v.upper)
	switch {
	case startsComparison(r.peek()):
		return r.readRightSide(b, left)
	case left != 0:
		return nil
	case isWord(lpName(r.rest), "free"):
		r.rest = r.rest[len("free"):]
		b.set(lowerSide|upperSide, math.Inf(-1), math.Inf(1))
		return nil
	}
	return r.unexpected("a comparison or Free after " + r.describeVariable(j))
}

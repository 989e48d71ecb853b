package formats

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"unicode"
	"unicode/utf16"

	"github.com/sqpqc/sqpqc/engine"
)

// writeJSON writes a line for each vector and each row, and leaves out what has its default.
func writeJSON(w io.Writer, m *Model) error {
	p, err := m.keyedProblem()
	if err != nil {
		return err
	}
	out := newJSONWriter(w)
	out.open(",\n ")
	if m.Name != "" {
		out.key("name").string(m.Name)
	}
	if m.Maximize {
		out.key("maximize").raw("true")
	}
	out.optionalNames("names", m.VariableNames)
	out.optionalVector("delta", p.Delta)
	jsonList(out.key("alpha"), p.Alpha, out.number)
	out.optionalNumber("offset", p.Offset)
	out.optionalVector("lower", p.Lower)
	out.optionalVector("upper", p.Upper)
	if len(p.Constraints) > 0 {
		out.key("constraints").rows(p.Constraints, m.RowNames)
	}
	return out.finish()
}

// A jsonWriter writes JSON token by token. A write error shows in finish.
type jsonWriter struct {
	w         *bufio.Writer
	separator string // between the members of the innermost object
	first     bool   // whether that object has no member yet
}

func newJSONWriter(w io.Writer) *jsonWriter {
	return &jsonWriter{w: bufio.NewWriterSize(w, jsonWindow)}
}

func (o *jsonWriter) raw(s string) {
	_, _ = o.w.WriteString(s) // a bufio.Writer keeps its first error for Flush
}

func (o *jsonWriter) open(separator string) {
	o.raw("{")
	o.separator, o.first = separator, true
}

// finish closes the outermost object.
func (o *jsonWriter) finish() error {
	o.raw("}\n")
	return o.w.Flush()
}

func (o *jsonWriter) key(name string) *jsonWriter {
	if !o.first {
		o.raw(o.separator)
	}
	o.first = false
	o.string(name)
	o.raw(":")
	return o
}

func (o *jsonWriter) rows(rows []engine.Constraint, names []string) {
	before := "[\n  "
	for i, c := range rows {
		o.raw(before)
		before = ",\n  "
		o.open(",")
		if i < len(names) && names[i] != "" {
			o.key("name").string(names[i])
		}
		if c.Index != nil {
			jsonList(o.key("index"), c.Index, o.index)
		}
		o.optionalVector("theta", c.Theta)
		o.optionalVector("beta", c.Beta)
		o.key("sigma").number(c.Sigma)
		if c.Sense != engine.LessEqual {
			o.key("sense").string(c.Sense.String())
		}
		if c.Sense == engine.Range {
			o.key("width").number(c.Width)
		}
		o.raw("}")
	}
	o.raw("\n ]")
}

func jsonList[T int32 | float64 | string](o *jsonWriter, v []T, element func(T)) {
	o.raw("[")
	for k, x := range v {
		if k > 0 {
			o.raw(",")
		}
		element(x)
	}
	o.raw("]")
}

func (o *jsonWriter) optionalNames(key string, names []string) {
	if len(names) > 0 {
		jsonList(o.key(key), names, o.string)
	}
}

func (o *jsonWriter) optionalNumber(key string, x float64) {
	if x != 0 {
		o.key(key).number(x)
	}
}

func (o *jsonWriter) optionalVector(key string, v []float64) {
	switch {
	case len(v) == 1:
		o.key(key).number(v[0])
	case len(v) > 1:
		jsonList(o.key(key), v, o.number)
	}
}

// number writes the shortest text that reads back as x, or null if x is not finite.
func (o *jsonWriter) number(x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		o.raw("null")
		return
	}
	_, _ = o.w.Write(appendDecimal(o.w.AvailableBuffer(), x))
}

func (o *jsonWriter) index(j int32) {
	_, _ = o.w.Write(strconv.AppendInt(o.w.AvailableBuffer(), int64(j), 10))
}

// string escapes all that a terminal would not show as text.
func (o *jsonWriter) string(s string) {
	b := append(o.w.AvailableBuffer(), '"')
	for r := range codePoints(s) {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case unicode.IsPrint(r):
			b = appendCodePoint(b, r)
		case r > math.MaxUint16:
			high, low := utf16.EncodeRune(r)
			b = fmt.Appendf(b, `\u%04x\u%04x`, high, low)
		default:
			b = fmt.Appendf(b, `\u%04x`, r)
		}
	}
	_, _ = o.w.Write(append(b, '"'))
}

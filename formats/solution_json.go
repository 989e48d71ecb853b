package formats

import (
	"io"
	"math"
)

func writeJSONSolution(w io.Writer, s *Solution) error {
	out := newJSONWriter(w)
	out.open(",")
	for _, f := range s.fields() {
		if f.text != nil {
			out.key(f.key).string(f.text())
		} else {
			out.key(f.key).number(f.number())
		}
	}
	jsonList(out.key("y"), s.Result.Y, out.number)
	jsonList(out.key("lambda"), s.Result.Lambda, out.number)
	out.optionalNames("names", s.VariableNames)
	out.optionalNames("row_names", s.RowNames)
	return out.finish()
}

func readJSONSolution(r io.Reader) (*Solution, error) {
	in, s := newJSONScanner(r), blankSolution()
	fields := s.fields()
	keys := []string{"y", "lambda", "names", "row_names"}
	for _, f := range fields {
		keys = append(keys, f.key)
	}
	in.object(keys, func(key string) {
		switch key {
		case "y":
			s.Result.Y = in.nullableVector(math.NaN())
		case "lambda":
			s.Result.Lambda = in.nullableVector(math.NaN())
		case "names":
			s.VariableNames = in.names()
		case "row_names":
			s.RowNames = in.names()
		default:
			f, _ := findField(fields, key)
			in.field(f)
		}
	}, func(string) { in.skip(0) })
	return s, in.finish()
}

func (s *jsonScanner) field(f solutionField) {
	var err error
	if f.text != nil {
		err = f.setText(s.name())
	} else {
		err = f.setNumber(s.number())
	}
	if err != nil {
		s.fail(err)
	}
}

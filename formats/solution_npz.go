package formats

import (
	"fmt"
	"io"
)

func writeNPZSolution(w io.Writer, s *Solution) error {
	out := newNPZWriter(w)
	for _, f := range s.fields() {
		switch {
		case f.text != nil:
			out.strings(f.key, []string{f.text()})
		case f.whole:
			out.begin(f.key, "i8")
			out.putInt64(int64(f.number()))
		default:
			out.number(f.key, f.number())
		}
	}
	out.vector("y", s.Result.Y)
	out.vector("lambda", s.Result.Lambda)
	out.optionalNames("names", s.VariableNames)
	out.optionalNames("row_names", s.RowNames)
	return out.finish()
}

func readNPZSolution(r *io.SectionReader) (*Solution, error) {
	s := blankSolution()
	fields := s.fields()
	roles := map[string]npzRole{"y": npzVector, "lambda": npzVector, "names": npzStrings, "row_names": npzStrings}
	for _, f := range fields {
		if roles[f.key] = npzNumber; f.text != nil {
			roles[f.key] = npzString
		}
	}
	z, err := openNPZ(r, roles, func(string) error { return nil })
	if err != nil {
		return nil, err
	}
	if err := z.load(0); err != nil {
		return nil, err
	}
	for _, f := range fields {
		switch a := z.arrays[f.key]; {
		case a == nil:
		case f.text != nil:
			err = f.setText(a.strings[0])
		default:
			err = f.setNumber(a.numbers[0])
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.key, err)
		}
	}
	s.Result.Y, s.Result.Lambda = z.numbers("y"), z.numbers("lambda")
	s.VariableNames, s.RowNames = z.strings("names"), z.strings("row_names")
	return s, nil
}

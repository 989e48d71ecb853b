package report

import (
	"math"
	"testing"
)

func TestTable(t *testing.T) {
	table := Table{
		Header: []string{"Work", "Time", "n"},
		Labels: 1,
		Rows:   [][]string{{"a|b\n<i>", "1.00 µs", "7"}, {"short"}},
	}
	const want = `| Work      |    Time |  n |
| --------- | ------: | -: |
| a\|b \<i> | 1.00 µs |  7 |
| short     |         |    |
`
	if got := table.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"},
		{Count(1_002_003), "1,002,003"},
		{Number(0), "0"},
		{Number(0.5), "0.500"},
		{Number(4.5), "4.50"},
		{Number(99.96), "100"},
		{Number(3000.4), "3,000"},
		{Number(math.Inf(1)), "+Inf"},
		{Number(math.NaN()), None},
		{Small(3.14e-10), "3.1e-10"},
		{Seconds(12.34e-6), "12.3 µs"},
		{Seconds(0.9996), "1.00 s"},
		{Seconds(7200), "7,200 s"},
		{Seconds(math.NaN()), None},
		{Bytes(64e6), "64.0 MB"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestOneSectionIsReplaced(t *testing.T) {
	order := []string{"a", "b", "absent", "c"}
	d := Parse(Document{"a": "# A", "b": "old", "c": "C\n\nmore\n"}.Text(order))
	d["b"] = "new"
	const want = "<!-- section: a -->\n# A\n\n<!-- section: b -->\nnew\n\n<!-- section: c -->\nC\n\nmore\n"
	if got := d.Text(order); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

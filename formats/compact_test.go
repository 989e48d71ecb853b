package formats

import (
	"reflect"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
)

func TestCompactRows(t *testing.T) {
	type row = engine.Constraint
	compact := func(c row) row {
		p := engine.Problem{Alpha: make([]float64, 4), Constraints: []row{c}}
		compactRows(&p)
		return p.Constraints[0]
	}
	for name, c := range map[string][2]row{
		"half full": {{Index: []int32{3, 1}, Theta: []float64{7}, Beta: []float64{5, 6}}, {Theta: []float64{0, 7, 0, 7}, Beta: []float64{0, 6, 0, 5}}},
		"one value": {{Index: []int32{3, 1, 0, 2}, Beta: []float64{5}}, {Beta: []float64{5}}},
	} {
		if got := compact(c[0]); !reflect.DeepEqual(got, c[1]) {
			t.Errorf("%s: got %+v, want %+v", name, got, c[1])
		}
	}
	for name, c := range map[string]row{
		"empty":          {Index: []int32{}, Beta: []float64{1}},
		"sparse":         {Index: []int32{2}, Beta: []float64{1}},
		"repeated index": {Index: []int32{1, 1}, Beta: []float64{1, 2}},
		"index too high": {Index: []int32{1, 4}, Beta: []float64{1, 2}},
		"negative index": {Index: []int32{1, -1}, Beta: []float64{1, 2}},
		"wrong length":   {Index: []int32{0, 1, 2}, Beta: []float64{1, 2}},
	} {
		if got := compact(c); !reflect.DeepEqual(got, c) {
			t.Errorf("%s: changed to %+v", name, got)
		}
	}
}

package main

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"github.com/alecthomas/kong"
)

// argumentMappers replace kong's own, which spoil the bytes of a file name that
// are not UTF-8, and take 010 for eight.
func argumentMappers() []kong.Option {
	return []kong.Option{mapper(reflect.String, setString), mapper(reflect.Int, setInt), mapper(reflect.Uint64, setUint)}
}

func mapper(kind reflect.Kind, set func(target reflect.Value, name, text string) error) kong.Option {
	return kong.KindMapper(kind, kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
		token, err := ctx.Scan.PopValue(kind.String())
		if err != nil {
			return err
		}
		return set(target, ctx.Value.Name, token.String())
	}))
}

func setString(target reflect.Value, name, text string) error {
	if text == "" && name == "output" { // as from a shell variable that is not set
		return errors.New("the name is empty")
	}
	target.SetString(text)
	return nil
}

// setInt also takes a whole number with an exponent, such as 1e6.
func setInt(target reflect.Value, _, text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > 1<<53 || target.OverflowInt(int64(x)) {
		return fmt.Errorf("%q is not a whole number, or is too large", text)
	}
	target.SetInt(int64(x))
	return nil
}

func setUint(target reflect.Value, _, text string) error {
	x, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a whole number from 0 to %d", text, uint64(math.MaxUint64))
	}
	target.SetUint(x)
	return nil
}

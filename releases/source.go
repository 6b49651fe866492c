package releases

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// metrics reads the golden exposition, which a test holds equal to the binary's.
func metrics(tree string) (offers []string, err error) {
	f, err := os.Open(filepath.Join(tree, "testdata/golden.prom"))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text := expfmt.NewTextParser(model.UTF8Validation)
	families, err := text.TextToMetricFamilies(f)
	for name, family := range families {
		offers = append(offers, fmt.Sprint("metric ", name, " is a ", strings.ToLower(family.GetType().String())))
		for _, label := range family.GetMetric()[0].GetLabel() {
			offers = append(offers, fmt.Sprint("metric ", name, " has the label ", label.GetName()))
		}
	}
	return offers, err
}

// goNames gives the exported names of the packages that other programs import,
// with their types.
func goNames(tree string) (offers []string, err error) {
	for _, pkg := range []string{"collector", "slackapi"} {
		paths, _ := filepath.Glob(filepath.Join(tree, pkg, "*.go"))
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
			if err != nil {
				return nil, err
			}
			ast.FileExports(file)
			for node := range ast.Preorder(file) {
				for _, name := range declared(node) {
					offers = append(offers, "go "+pkg+"."+name)
				}
			}
		}
	}
	return offers, nil
}

func declared(node ast.Node) (names []string) {
	switch n := node.(type) {
	case *ast.FuncDecl:
		name := n.Name.Name
		if n.Recv != nil {
			name = strings.TrimPrefix(typeOf(n.Recv.List[0].Type), "*") + "." + name
		}
		names = append(names, name+" "+typeOf(n.Type))
		n.Body = nil
	case *ast.ValueSpec:
		for _, name := range n.Names {
			names = append(names, name.Name)
		}
	case *ast.TypeSpec:
		fields, isStruct := n.Type.(*ast.StructType)
		if !isStruct {
			// An interface that gains a method breaks those who implement it.
			return exported(n.Name.Name + " " + typeOf(n.Type))
		}
		names = append(names, n.Name.Name+" struct")
		for _, field := range fields.Fields.List {
			for _, name := range field.Names {
				names = append(names, n.Name.Name+"."+name.Name+" "+typeOf(field.Type))
			}
		}
	}
	return exported(names...)
}

func exported(names ...string) (kept []string) {
	for _, name := range names {
		if token.IsExported(name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// typeOf leaves out the names of parameters, which no caller depends on.
func typeOf(expr ast.Expr) string {
	for node := range ast.Preorder(expr) {
		if f, ok := node.(*ast.FuncType); ok {
			f.Params = unnamed(f.Params)
			f.Results = unnamed(f.Results)
		}
	}
	return types.ExprString(expr)
}

func unnamed(list *ast.FieldList) *ast.FieldList {
	if list == nil {
		return nil
	}
	bare := &ast.FieldList{}
	for _, field := range list.List {
		for range max(len(field.Names), 1) {
			bare.List = append(bare.List, &ast.Field{Type: field.Type})
		}
	}
	return bare
}

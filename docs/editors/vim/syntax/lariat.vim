" Lariat's own notation.
if exists("b:current_syntax")
  finish
endif
scriptencoding utf-8

syntax keyword lariatKeyword and do done else for forall fun if in let match of rec then to type while with
syntax keyword lariatBoolean true false
syntax keyword lariatClassifier eps ε
syntax match lariatImport /\<import\ze\s*"/
syntax match lariatImport /\%("\s\+\)\@8<=as\ze\s\+\u/
syntax match lariatType /\<[[:upper:]]\k*/
syntax match lariatOperator /[-+*\/%^=<>!|&@•→⇒]\|:=\|<:/
syntax match lariatKeyword /\<[λΛ]\|∀\|\/\?\\/
syntax match lariatUnknown /[?★⋆]/
syntax match lariatStage /``\|''\|[“”‶″~]/
syntax match lariatNumber /\<\%(0[xX][0-9a-fA-F_]\+\|0[bB][01_]\+\|\d[0-9_]*\%(\.\d[0-9_]*\)\?\%([eE][-+]\?\d[0-9_]*\)\?\)\>/

syntax match lariatEscape /\\\%([nrt"\\]\|u{\x\+}\)/ contained
syntax region lariatString start=/"/ skip=/\\./ end=/"/ contains=lariatEscape
syntax match lariatComment /\/\/.*\|\%^#!.*/ contains=@Spell
syntax region lariatBlockComment start=/\/\*/ end=/\*\// contains=lariatBlockComment,@Spell
syntax sync minlines=200

highlight default link lariatKeyword Keyword
highlight default link lariatBoolean Boolean
highlight default link lariatClassifier Constant
highlight default link lariatImport Include
highlight default link lariatType Type
highlight default link lariatUnknown Type
highlight default link lariatOperator Operator
highlight default link lariatStage Special
highlight default link lariatNumber Number
highlight default link lariatEscape SpecialChar
highlight default link lariatString String
highlight default link lariatComment Comment
highlight default link lariatBlockComment Comment

let b:current_syntax = "lariat"

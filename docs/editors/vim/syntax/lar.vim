" Lariat's S-expression notation, in which only spaces and brackets end a word.
if exists("b:current_syntax")
  finish
endif
scriptencoding utf-8

function! s:Words(group, words) abort
  let delimiter = '[^][(){}"; \t]'
  execute 'syntax match' a:group '/' . delimiter . '\@4<!\%(' . a:words . '\)' . delimiter . '\@!/'
endfunction

call s:Words('larKeyword', 'let\*\|begin\|if\|ref\|lambda\|fixλ\|λ\|Λ\|∀\%u0307\|∀')
call s:Words('larType', 'Int\|Bool\|Unit\|Str\|Ref\|⋆\|→')
call s:Words('larStage', '[‶″~]')
call s:Words('larOperator', ':=\|::\|<:\|[!:]')
call s:Words('larConstant', 'ε\|#[tf]\|[-+]\?\d\+\|''[^][(){}"; \t]\+')
delfunction s:Words

syntax region larString start=/"/ skip=/\\./ end=/"/
syntax match larComment /;.*/ contains=@Spell
syntax region larBlockComment start=/#|/ end=/|#/ contains=larBlockComment,@Spell
syntax sync minlines=200

highlight default link larKeyword Keyword
highlight default link larType Type
highlight default link larStage Special
highlight default link larOperator Operator
highlight default link larConstant Constant
highlight default link larString String
highlight default link larComment Comment
highlight default link larBlockComment Comment

let b:current_syntax = "lar"

autocmd BufRead,BufNewFile *.lrt set filetype=lariat
autocmd BufRead,BufNewFile *.lar set filetype=lar

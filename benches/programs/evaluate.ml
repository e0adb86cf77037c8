type term = X | Number of int | Add of term * term | Times of term * term | Negate of term | IfEven of term * term * term
let rec grow depth seed =
  let next = seed * 75 mod 65537 in
  if depth = 0 then (if seed mod 3 = 0 then Number (seed mod 10) else X)
  else if seed mod 7 < 3 then Add (grow (depth - 1) next, grow (depth - 1) (next + 1))
  else if seed mod 7 < 5 then Times (grow (depth - 1) next, grow (depth - 1) (next + 1))
  else if seed mod 7 = 5 then Negate (grow (depth - 1) next)
  else IfEven (grow (depth - 1) next, grow (depth - 1) (next + 1), grow (depth - 1) (next + 2))
let rec value term x = match term with
  | X -> x
  | Number n -> n
  | Add (a, b) -> value a x + value b x
  | Times (a, b) -> value a x * value b x mod 10007
  | Negate a -> 10007 - value a x mod 10007
  | IfEven (test, a, b) -> if value test x mod 2 = 0 then value a x else value b x
let () =
  let term = grow 9 1 and total = ref 0 in
  for x = 1 to int_of_string Sys.argv.(1) do total := !total + value term (x mod 1000) done;
  Printf.printf "%d\n" !total

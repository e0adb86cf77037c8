type tree = Empty | Node of tree * int * tree
let rec insert tree key = match tree with
  | Empty -> Node (Empty, key, Empty)
  | Node (left, here, right) ->
    if key < here then Node (insert left key, here, right)
    else if key > here then Node (left, here, insert right key)
    else tree
let rec holds tree key = match tree with
  | Empty -> false
  | Node (left, here, right) -> if key = here then true else holds (if key < here then left else right) key
let () =
  let seed = ref 1 and found = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do
    let tree = ref Empty in
    for _ = 1 to 1000 do seed := !seed * 75 mod 65537; tree := insert !tree (!seed mod 4096) done;
    for key = 0 to 4095 do if holds !tree key then incr found done
  done;
  Printf.printf "%d\n" !found

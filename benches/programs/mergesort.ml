type list = Nil | Cons of int * list
let rec merge a b =
  match (a, b) with
  | (Nil, _) -> b
  | (_, Nil) -> a
  | (Cons (x, xs), Cons (y, ys)) -> if x <= y then Cons (x, merge xs b) else Cons (y, merge a ys)
let rec split list left right = match list with Nil -> (left, right) | Cons (x, rest) -> split rest (Cons (x, right)) left
let rec sort list =
  match list with
  | Cons (_, Cons (_, _)) -> let (left, right) = split list Nil Nil in merge (sort left) (sort right)
  | _ -> list
let rec scramble count seed list = if count = 0 then list else scramble (count - 1) (seed * 75 mod 65537) (Cons (seed, list))
let rec fold step total list = match list with Nil -> total | Cons (x, rest) -> fold step (step total x) rest
let () =
  let digest = ref 0 in
  for round = 1 to int_of_string Sys.argv.(1) do
    digest := fold (fun total x -> (total * 31 + x) mod 1000003) !digest (sort (scramble 2000 round Nil))
  done;
  Printf.printf "%d\n" !digest

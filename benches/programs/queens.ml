let count_placements n =
  let columns = Array.make n false and rising = Array.make (2 * n) false and falling = Array.make (2 * n) false in
  let rec place row =
    if row = n then 1
    else begin
      let found = ref 0 in
      for column = 0 to n - 1 do
        if not (columns.(column) || rising.(row + column) || falling.(row - column + n)) then begin
          columns.(column) <- true; rising.(row + column) <- true; falling.(row - column + n) <- true;
          found := !found + place (row + 1);
          columns.(column) <- false; rising.(row + column) <- false; falling.(row - column + n) <- false
        end
      done;
      !found
    end
  in
  place 0
let () = Printf.printf "%d\n" (count_placements (int_of_string Sys.argv.(1)))

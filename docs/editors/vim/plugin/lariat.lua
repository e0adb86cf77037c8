-- Starts one `lariat lsp` for all Lariat buffers, so that imports see unsaved edits. For Neovim 0.7 and later.

local config = { name = "lariat", cmd = { "lariat", "lsp" } }
local client

local function attach(buffer)
  if vim.lsp.start then
    vim.lsp.start(config, { reuse_client = function(other) return other.name == config.name end })
  else
    client = client and vim.lsp.get_client_by_id(client) and client or vim.lsp.start_client(config)
    if not client then return end
    vim.lsp.buf_attach_client(buffer, client)
  end
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  for keys, action in pairs({ K = "hover", gd = "definition", gO = "document_symbol" }) do
    vim.keymap.set("n", keys, function() vim.lsp.buf[action]() end, { buffer = buffer })
  end
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "lariat", "lar" },
  callback = function() attach(vim.api.nvim_get_current_buf()) end,
})
